// Point estimates.
#pragma once

#include "engine/store/dataset.h"

namespace crosshatch {

/// On the user's scale, in the order of the layout. The variances' standard errors are NaN.
struct Estimate {
  Vector values;
  Vector standard_errors;
  Names warnings;
};

/// From coefficients, their covariance and the variances on the working scale.
Estimate make_estimate(const Store& store, const Vector& coefficients, const Matrix& covariance,
                       const Vector& variances);

Estimate estimate_by_moments(const Dataset& data);
Estimate estimate_by_reml(const Dataset& data);

}  // namespace crosshatch
