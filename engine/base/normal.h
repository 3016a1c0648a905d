// The standard normal distribution.
#pragma once

namespace crosshatch {

/// The point below which it has probability 0.975.
inline constexpr double kNormal975 = 1.959963984540054;

double normal_quantile(double probability);
double normal_probability(double x);

}  // namespace crosshatch
