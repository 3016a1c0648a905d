#include "engine/store/slope_store.h"

#include <algorithm>
#include <cmath>

namespace crosshatch {

std::vector<std::pair<std::size_t, std::size_t>> SlopeFactor::entries() const {
  std::vector<std::pair<std::size_t, std::size_t>> all;
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t k = blocks[j]; k <= j; ++k) all.emplace_back(j, k);
  }
  return all;
}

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
  std::size_t variance = 0;
  std::size_t correlation = 1;
  for (const SlopeFactor& factor : factors) correlation += factor.columns;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    const SlopeFactor& factor = factors[k];
    const Matrix user = factor.map * covariances[k] * transpose(factor.map);
    for (std::size_t j = 0; j < factor.columns; ++j) {
      out[variance++] = unit * unit * std::max(user(j, j), 0.0);
      for (std::size_t m = j + 1; m < factor.columns && factor.blocks[m] == factor.blocks[j]; ++m) {
        const double product = user(j, j) * user(m, m);
        out[correlation++] = product > 0 ? std::clamp(user(j, m) / std::sqrt(product), -1.0, 1.0) : 0;
      }
    }
  }
  out[variance] = unit * unit * mean_weight * residual_variance;
}

}  // namespace crosshatch
