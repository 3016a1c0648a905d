// The ratings, compressed by each factor, with their sums. Built once, never changed, shared by all chains.
// Every number in it is on the working scale of `Conditioning`.
#pragma once

#include <array>
#include <vector>

#include "engine/store/conditioning.h"
#include "engine/store/pattern.h"
#include "kernels/levels.h"

namespace crosshatch {

/// Entry (i, j), j ≤ i, of a symmetric matrix whose lower triangle is stored row after row.
constexpr std::size_t packed_index(std::size_t i, std::size_t j) { return i * (i + 1) / 2 + j; }
constexpr std::size_t packed_size(std::size_t order) { return packed_index(order, 0); }

/// A value for each level of each factor, in each lane.
using LevelValues = std::vector<LargeVector<Lanes>>;
using GridValues = std::vector<LargeVector<kernels::GridLanes>>;

struct Factor {
  std::vector<std::uint64_t> counts;  // descending
  Vector response_sums;               // t_i
  Vector covariate_sums;              // s_i, in rows of `Store::stride`
  std::vector<kernels::Tier> tiers;
  std::vector<kernels::ListedTier> tiers_by_size;
  Vector tier_grams;  // Σ s_i s_i' over each tier, packed
  std::vector<Block> blocks;
  std::vector<Pattern> patterns;  // by source factor; its own is empty
  double pass_nanoseconds = 0;    // a rough cost of updating it, for sharing out the work

  [[nodiscard]] std::size_t levels() const { return counts.size(); }
  /// Of a level's residual in its effect, given the ratio of the factor's variance to the residual variance.
  [[nodiscard]] double weight(std::size_t level, double ratio) const {
    return ratio / (1 + static_cast<double>(counts[level]) * ratio);
  }
};

/// Every level of `fine` lies within one level of `coarse`.
struct Nesting {
  std::size_t coarse = 0;
  std::size_t fine = 0;
  std::vector<std::uint32_t> parents;
  std::vector<kernels::ListedTier> children;  // one for each coarse level, with its number of fine levels
};

struct Store {
  std::uint64_t rows = 0;
  Conditioning conditioning;

  std::size_t coefficients = 0;  // columns of W, the intercept of an ordinal model among them
  std::size_t stride = 0;        // that, padded for the kernels
  Matrix gram;                   // W'W
  Vector response_products;      // W'y
  double response_squares = 0;   // y'y
  std::vector<Factor> factors;
  std::vector<Nesting> nestings;

  /// From the packed [W y]'[W y].
  void set_products(const Vector& products);

  [[nodiscard]] double observations() const { return static_cast<double>(rows); }
  [[nodiscard]] std::size_t total_levels() const;
  /// The first of those with the most levels.
  [[nodiscard]] std::size_t largest_factor() const;
  /// Then algebra of the order of their square for each row, or their cube for each scan, would be most of
  /// the work.
  [[nodiscard]] bool has_many_coefficients() const { return coefficients > 48; }
  /// Then the posterior may be far from normal, but a run is quick and can afford more draws than its target
  /// needs.
  [[nodiscard]] bool is_small() const { return rows < 20'000; }
  [[nodiscard]] LevelValues zero_level_values() const;
  [[nodiscard]] std::span<const double> covariate_sum(std::size_t factor, std::size_t level) const {
    return std::span(factors[factor].covariate_sums).subspan(level * stride, coefficients);
  }
  [[nodiscard]] kernels::LevelBlock level_block(std::size_t factor, const Block& block) const;
  /// Adds to each level of `factor` in these blocks the sum, over its observations, of the other factors'
  /// values.
  void add_other_factors(std::size_t factor, std::size_t first_block, std::size_t end_block,
                         const LevelValues& values, Lanes* sums) const;
  void add_other_factors(std::size_t factor, std::size_t first_block, std::size_t end_block,
                         const GridValues& values, Lanes* sums) const;
  /// For two factors: whether some cell has several observations, and whether every cell has exactly one.
  [[nodiscard]] bool has_repeated_cells() const { return factors[0].patterns[1].has_repeats(); }
};

}  // namespace crosshatch
