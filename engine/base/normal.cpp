#include "engine/base/normal.h"

#include <boost/math/special_functions/erf.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace crosshatch {

double normal_quantile(double probability) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, InDoubles());
}

double normal_probability(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

// Where the probability would underflow, its asymptotic series takes over.
double normal_log_probability(double x) {
  if (x > 0) return std::log1p(-normal_probability(-x));
  if (x > -35) return std::log(normal_probability(x));
  const double v = 1 / (x * x);
  return -x * x / 2 - std::log(-x * std::sqrt(2 * std::numbers::pi)) +
         std::log1p(-v * (1 - 3 * v * (1 - 5 * v)));
}

// The trapezoid rule.
std::vector<std::pair<double, double>> normal_nodes(double variance) {
  if (!(variance > 0)) return {{0, 1}};
  const double sd = std::sqrt(variance);
  const double step = std::clamp(1.3 / sd, 0.02, 0.8);
  const int reach = static_cast<int>((5.5 + 2 * std::min(sd, 6.0)) / step);
  std::vector<std::pair<double, double>> nodes;
  for (int k = -reach; k <= reach; ++k)
    nodes.emplace_back(sd * k * step,
                       step * std::exp(-std::pow(k * step, 2) / 2) / std::sqrt(2 * std::numbers::pi));
  return nodes;
}

}  // namespace crosshatch
