// The data of a model whose levels may have several effects, or whose rows have weights.
//
// Everything is on the working scale, and each row is multiplied by the square root of its weight over the
// mean weight.
#pragma once

#include <vector>

#include "engine/store/effect_basis.h"
#include "kernels/covariance_terms.h"

namespace crosshatch {

struct SlopeFactor : EffectBasis {
  Vector response_sums;   // Z'y of each level
  Vector covariate_sums;  // Z'W, in rows of `Store::stride`

  // Levels with the same G = Z'Z form a tier.
  std::vector<std::uint32_t> tier_of;
  std::vector<std::uint32_t> members;  // tier after tier
  std::vector<std::uint32_t> tier_starts;
  Vector tier_sizes;
  Vector grams;
  Vector mean_diagonal;  // of the levels' G

  // The rows in the order of this factor's levels, with every factor's columns and levels.
  std::vector<std::uint64_t> row_starts;
  std::vector<LargeVector<double>> values;
  std::vector<LargeVector<std::uint32_t>> sources;
  double pass_nanoseconds = 0;

  [[nodiscard]] std::size_t levels() const { return tier_of.size(); }

  [[nodiscard]] kernels::GramTiers tiers() const { return {{columns, grams.data()}, tier_sizes}; }
  [[nodiscard]] std::span<const std::uint32_t> tiers_in(const Block& block) const {
    return std::span(tier_of).subspan(block.first_level, block.end_level - block.first_level);
  }
  /// A block's part of an array that has `columns` values for each level.
  template <class Values>
  [[nodiscard]] auto part(Values& all, const Block& block) const {
    return std::span(all).subspan(block.first_level * columns,
                                  (block.end_level - block.first_level) * columns);
  }
};

/// For each factor, a value for each of its columns.
using Ratios = std::vector<Vector>;

struct SlopeStore {
  std::vector<SlopeFactor> factors;
  /// For each of the store's nestings, Z_fine'Z_coarse in each fine level.
  std::vector<Vector> nested_products;
  double mean_weight = 1;
  double response_mean = 0;

  [[nodiscard]] LevelValues zero_level_values() const;

  /// Adds to a block of a factor's levels `sign` × Z' times what the other factors' values fit.
  void add_other_factors(std::size_t factor, const Block& block, const LevelValues& values, double sign,
                         LargeVector<Lanes>& sums) const;

  /// Each column's variance over the residual variance, from one-way analyses of variance.
  [[nodiscard]] Ratios rough_ratios(double observations) const;

  /// Writes the user's variances, the residual one and the correlations, given the working covariances.
  void write_covariances(const std::vector<Matrix>& covariances, double residual_variance, double unit,
                         std::span<double> out) const;
};

/// Also fills in the store's W'W, W'y and y'y.
SlopeStore build_slope_store(const Design& design, const DesignMatrix& matrix, Store& store,
                             double memory_limit);

}  // namespace crosshatch
