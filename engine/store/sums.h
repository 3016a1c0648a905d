// The pass over the table that forms a store's sums.
#pragma once

#include "engine/store/store.h"

namespace crosshatch {

void accumulate_sums(const Design& design, const DesignMatrix& matrix, Store& store);

}  // namespace crosshatch
