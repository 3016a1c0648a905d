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
/// What that becomes with slopes or weights.
Estimate estimate_slopes_by_reml(const Dataset& data);

inline constexpr std::string_view kRemlNotConverged =
    "reml has not converged, so do not rely on these estimates. Use fit with collapsed.";

}  // namespace crosshatch
