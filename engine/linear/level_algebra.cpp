#include "engine/linear/level_algebra.h"

#include <algorithm>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {

Matrix marginal_gram(const Store& store, std::size_t factor, double ratio) {
  Matrix gram = store.gram;
  const double* sums = store.factors[factor].tier_grams.data();
  for (const kernels::Tier& tier : store.factors[factor].tiers) {
    const double weight = ratio / (1 + tier.count * ratio);
    for (std::size_t i = 0; i < gram.rows(); ++i) {
      kernels::add_scaled(-weight, {sums, i + 1}, gram.row(i));
      sums += i + 1;
    }
  }
  for (std::size_t i = 0; i < gram.rows(); ++i) {
    for (std::size_t j = 0; j < i; ++j) gram(j, i) = gram(i, j);
  }
  return gram;
}

Vector rough_ratios(const Store& store) {
  const double n = store.observations();
  Vector ratios;
  double rest = 1;
  for (const Factor& factor : store.factors) {
    double between = 0;
    for (std::size_t i = 0; i < factor.levels(); ++i)
      between += std::pow(factor.response_sums[i], 2) / static_cast<double>(factor.counts[i]);
    const auto levels = static_cast<double>(factor.levels());
    ratios.push_back(std::max((between - levels) / (n - levels), 0.05 * levels / n));
    rest -= ratios.back();
  }
  for (double& ratio : ratios) ratio /= std::max(rest, 0.02);
  return ratios;
}

Vector level_residuals(const Store& store, std::size_t factor, const Vector& coefficients) {
  Vector residuals = store.factors[factor].response_sums;
  for (std::size_t i = 0; i < residuals.size(); ++i)
    residuals[i] -= kernels::dot(store.covariate_sum(factor, i), coefficients);
  return residuals;
}

}  // namespace crosshatch
