// The pass over the covariates that gives the store its sums and, where they are wanted, its observations.
#pragma once

#include "engine/store/dataset.h"

namespace crosshatch {

/// `cell_positions` says where each observation goes in `data.cells`, if there is one.
void accumulate_sums(const Design& design, const DesignMatrix& matrix,
                     const LargeVector<std::uint64_t>& cell_positions, Dataset& data);

}  // namespace crosshatch
