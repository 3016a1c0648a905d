// The mean autocovariance of several chains, computed only as far as it is asked for.
#pragma once

#include "engine/base/matrix.h"

namespace crosshatch {

class Autocovariance {
 public:
  /// `centred` has a chain in each row, less its mean.
  explicit Autocovariance(Matrix centred) : centred_(std::move(centred)) {}

  /// With divisor n. Short lags are summed directly; the first long one brings all the rest, by FFT.
  double at(std::size_t lag);

 private:
  Matrix centred_;
  Vector all_lags_;
};

}  // namespace crosshatch
