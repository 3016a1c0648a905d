// The moment estimator of Gao and Owen for two crossed factors, from the store's sums alone.
#pragma once

#include <array>

#include "engine/store/store.h"

namespace crosshatch {

/// On the working scale.
struct MomentFit {
  Vector coefficients;
  std::array<double, 3> variances;  // rows, columns, residual; any of them may be negative
  std::size_t gls_factor;           // the one that the coefficients allow for
};

MomentFit fit_moments(const Store& store);

}  // namespace crosshatch
