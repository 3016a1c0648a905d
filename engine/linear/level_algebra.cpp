#include "engine/linear/level_algebra.h"

#include "kernels/dense.h"

namespace crosshatch {

Matrix marginal_gram(const Store& store, std::size_t factor, double ratio) {
  Matrix gram = store.gram;
  const double* sums = store.factors[factor].tier_grams.data();
  for (const kernels::Tier& tier : store.factors[factor].tiers) {
    const double weight = ratio / (1 + tier.count * ratio);
    for (std::size_t i = 0; i < gram.rows(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) gram(j, i) = gram(i, j) -= weight * *sums++;
    }
  }
  return gram;
}

Vector level_residuals(const Store& store, std::size_t factor, const Vector& coefficients) {
  Vector residuals = store.factors[factor].response_sums;
  for (std::size_t i = 0; i < residuals.size(); ++i)
    residuals[i] -= kernels::dot(store.covariate_sum(factor, i), coefficients);
  return residuals;
}

}  // namespace crosshatch
