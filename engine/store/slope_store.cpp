#include "engine/store/slope_store.h"

#include <algorithm>
#include <cmath>

namespace crosshatch {

LevelValues SlopeStore::zero_level_values() const {
  LevelValues values;
  for (const SlopeFactor& factor : factors) values.emplace_back(factor.response_sums.size());
  return values;
}

void SlopeStore::add_other_factors(std::size_t factor, const Block& block, const LevelValues& values,
                                   double sign, LargeVector<Lanes>& sums) const {
  const SlopeFactor& own = factors[factor];
  const auto starts =
      std::span(own.row_starts).subspan(block.first_level, block.end_level - block.first_level + 1);
  for (std::size_t other = 0; other < factors.size(); ++other) {
    if (other == factor) continue;
    kernels::add_cross_sums({starts, own.values[factor].data(), own.columns, own.sources[other].data(),
                             own.values[other].data(), factors[other].columns},
                            values[other].data(), sign, own.part(sums, block).data());
  }
}

Ratios SlopeStore::rough_ratios(double observations) const {
  Ratios ratios;
  double rest = 1;
  for (const SlopeFactor& factor : factors) {
    const std::size_t q = factor.columns;
    const auto levels = static_cast<double>(factor.levels());
    Vector& own = ratios.emplace_back();
    for (std::size_t j = 0; j < q; ++j) {
      double excess = 0;
      for (std::size_t i = 0; i < factor.levels(); ++i) {
        const double gram = factor.grams[(factor.tier_of[i] * q + j) * q + j];
        if (gram > 0) excess += std::pow(factor.response_sums[i * q + j], 2) / gram - 1;
      }
      own.push_back(std::max(excess / levels, 0.05) / factor.mean_diagonal[j]);
      rest -= std::max(excess, 0.0) / observations;
    }
  }
  for (Vector& own : ratios) {
    for (double& ratio : own) ratio /= std::max(rest, 0.02);
  }
  return ratios;
}

void SlopeStore::write_covariances(const std::vector<Matrix>& covariances, double residual_variance,
                                   double unit, std::span<double> out) const {
  double* variances = out.data();
  double* correlations = variances + 1;
  for (const SlopeFactor& factor : factors) correlations += factor.columns;
  for (std::size_t k = 0; k < factors.size(); ++k)
    factors[k].write_covariance(covariances[k], unit, variances, correlations);
  *variances = unit * unit * mean_weight * residual_variance;
}

}  // namespace crosshatch
