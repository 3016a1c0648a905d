// Newton's step for matrices that must stay positive semidefinite.
//
// The step d maximises slope'd − d'(curvature)d / 2 under that constraint. This is a convex problem, so
// unlike a step in a Cholesky factor it cannot stall at a column of zeros. It is solved with a logarithmic
// barrier (Boyd and Vandenberghe 2004).
#pragma once

#include <vector>

#include "engine/base/matrix.h"

namespace crosshatch {

/// A free entry of one of several symmetric matrices, with column ≤ row. The whole diagonal must be free.
struct MatrixEntry {
  std::size_t matrix;
  std::size_t row;
  std::size_t column;
};

std::vector<Matrix> moved(std::vector<Matrix> matrices, const std::vector<MatrixEntry>& entries,
                          const Vector& step, double share = 1);

/// The search starts from `inside`, a step after which all matrices are positive definite.
Vector semidefinite_step(const std::vector<Matrix>& matrices, const std::vector<MatrixEntry>& entries,
                         const Vector& slope, const Matrix& curvature, Vector inside);

}  // namespace crosshatch
