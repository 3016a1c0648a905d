// The mixed model equations with the largest factor eliminated, as a sparse matrix in the ratios ρ.
//
// Let U = [the other factors' indicators, W, y], and let c_i be the sum of U's rows in level i of the largest
// factor. The matrix is U'U + diag(1/ρ, 0, 0) − Σ w_i c_i c_i'. Levels of one tier share their weight w_i, so
// the sum has one term for each tier and entry. Where few rows tie the parts of a design together, its
// Cholesky factor is sparse too.
#pragma once

#include <memory>

#include "engine/linear/elimination.h"
#include "engine/store/store.h"

namespace crosshatch {

struct ReducedSystem {
  std::size_t eliminated = 0;        // the largest factor
  std::vector<std::size_t> offsets;  // of each other factor's levels among the unknowns
  std::size_t first_coefficient = 0;
  Elimination elimination;
  Vector base;  // U'U, by entry of the factor
  std::vector<kernels::WeightedTerm> terms;

  /// Roughly, to assemble and factorise it.
  [[nodiscard]] double nanoseconds() const;
};

/// Null if that would take longer than `most_nanoseconds`.
std::shared_ptr<const ReducedSystem> reduce_system(const Store& store, double most_nanoseconds);

}  // namespace crosshatch
