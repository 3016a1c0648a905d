// The standard normal distribution.
#pragma once

#include <utility>
#include <vector>

namespace crosshatch {

/// The point below which it has probability 0.975.
inline constexpr double kNormal975 = 1.959963984540054;

double normal_quantile(double probability);
double normal_probability(double x);
/// Finite however far into the tail.
double normal_log_probability(double x);

/// Points and weights for the mean of a function of N(0, variance). It may change on a scale of 1, and grow
/// as fast as exp 2x.
std::vector<std::pair<double, double>> normal_nodes(double variance);

}  // namespace crosshatch
