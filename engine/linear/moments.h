// The moment estimator of Gao and Owen for two crossed factors, from the store's sums alone.
#pragma once

#include <array>

#include "engine/store/store.h"

namespace crosshatch {

using MomentVariances = std::array<double, 3>;

/// On the working scale.
struct MomentFit {
  Vector coefficients;
  MomentVariances variances;  // rows, columns, residual; any of them may be negative
  std::size_t gls_factor;     // the one that the coefficients allow for
};

MomentFit fit_moments(const Store& store);

/// What the generalised least squares step uses: no variance is negative, and the residual one is not zero.
MomentVariances usable(const MomentVariances& variances);

}  // namespace crosshatch
