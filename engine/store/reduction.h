// Reduces the design and the response, less a shift, to a square R with R'R = [X y]'[X y].
//
// Householder's QR decomposition does so without squaring the condition number, at p² operations a row. Many
// indicator columns go another way: their products with each other are counts, which are sparse and exact, so
// a Cholesky factor serves. The other columns are regressed on them, and only what is left of those takes the
// decomposition.
#pragma once

#include "engine/design/design.h"

namespace crosshatch {

struct Reduction {
  Matrix columns;           // row j is column j of R. If X has an intercept, that has only its first entry
  double response_sum = 0;  // about `response_origin`
  double response_squares = 0;
};

Reduction reduce(const Design& design, const DesignMatrix& matrix, const Vector& shift,
                 double response_origin);

/// Takes the offset off the response, and the shift off every column. A response without a residual counts as
/// zero.
void shift_batch(const DesignMatrix& matrix, const Family& family, const Vector& shift, DesignBatch& batch);

}  // namespace crosshatch
