// Finds separation by one column of a term. Every category counts, the baselines too, although they have no
// coefficient of their own.
#pragma once

#include "engine/design/design.h"

namespace crosshatch {

/// The columns, named as if no category were a baseline, whose values rise or fall with the response's
/// category.
Names separating_columns(const Design& design, const DesignMatrix& matrix);

}  // namespace crosshatch
