#include "engine/family/link.h"

#include <cmath>
#include <numbers>

#include "engine/base/normal.h"

namespace crosshatch {
namespace {

double logistic(double x) { return 1 / (1 + std::exp(-x)); }

double log_logistic(double x) { return std::fmin(x, 0) - std::log1p(std::exp(-std::abs(x))); }

double mean_logistic(double cutpoint, std::span<const double> draws, double variance) {
  double sum = 0;
  double total = 0;
  for (const auto& [offset, weight] : normal_nodes(variance)) {
    if (weight < 1e-9) continue;
    for (const double draw : draws) sum += weight * logistic(cutpoint - draw - offset);
    total += weight;
  }
  return sum / (total * static_cast<double>(draws.size()));
}

double mean_normal(double cutpoint, std::span<const double> draws, double variance) {
  double sum = 0;
  for (const double draw : draws) sum += normal_probability((cutpoint - draw) / std::sqrt(1 + variance));
  return sum / static_cast<double>(draws.size());
}

}  // namespace

const Link& logit_link() {
  static constexpr Link kLink{
      "logit",
      std::numbers::pi * std::numbers::pi / 3,
      logistic,
      log_logistic,
      mean_logistic,
      [](double p) { return std::log(p / (1 - p)); },
      [](double z) { return std::log(normal_probability(z) / normal_probability(-z)); },
      kernels::Density::kLogit,
      kernels::Density::kOrdinalLogit};
  return kLink;
}

const Link& probit_link() {
  static constexpr Link kLink{"probit",
                              1,
                              normal_probability,
                              normal_log_probability,
                              mean_normal,
                              normal_quantile,
                              [](double z) { return z; },
                              kernels::Density::kProbit,
                              kernels::Density::kOrdinalProbit};
  return kLink;
}

}  // namespace crosshatch
