// The pass over the covariates that gives the store its sums and, where they are wanted, its observations.
#pragma once

#include "engine/store/store.h"

namespace crosshatch {

/// `cell_positions` says where each observation goes in `store.cells`, if there is one.
void accumulate_sums(const Design& design, const DesignMatrix& matrix,
                     const LargeVector<std::uint64_t>& cell_positions, Store& store);

}  // namespace crosshatch
