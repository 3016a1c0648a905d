// The work on the levels of a factor that has several effects for each. A level's values are consecutive.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

inline constexpr std::size_t kMaxBlockColumns = 32;

/// Square matrices, each row after row. An entry is one number for all lanes, or `Lanes`.
struct SmallBlocks {
  std::size_t columns;
  const double* values;
  bool by_lane = false;

  static SmallBlocks of_lanes(std::size_t columns, const Lanes* values) {
    return {columns, values->value.data(), true};
  }
  [[nodiscard]] SmallBlocks from(std::size_t block) const {
    return {columns, values + block * columns * columns * (by_lane ? kLanes : 1), by_lane};
  }
};

/// out_i += scale × B in_i, where B is block `tiers[i]` or its transpose.
void add_block_products(const SmallBlocks& blocks, bool transposed, std::span<const std::uint32_t> tiers,
                        const Lanes* in, double scale, Lanes* out);

/// Writes the square matrix Σ v_i v_i' for each tier, whose `members` lie between two `starts`.
void sum_outer_products(std::size_t columns, std::span<const std::uint32_t> starts,
                        const std::uint32_t* members, const Lanes* vectors, Lanes* out);

/// Takes Σ S_i'K K'S_i off the packed `gram`, where K is block `tiers[i]` of `roots`, by lane. The rows of
/// S_i lie `stride` apart, and `scratch` is exactly as large as S_i.
void subtract_explained_gram(const SmallBlocks& roots, std::span<const std::uint32_t> tiers,
                             const double* covariate_sums, std::size_t stride, std::span<Lanes> scratch,
                             Lanes* gram);

/// Rows in the order of one factor's levels, with that factor's columns z and another factor's level and
/// columns z̃.
struct CrossRows {
  std::span<const std::uint64_t> starts;  // of some levels, and their end
  const double* own;
  std::size_t own_columns;
  const std::uint32_t* sources;
  const double* other;
  std::size_t other_columns;
};

/// Adds `sign` × Σ z (z̃'ũ) to each of those levels.
void add_cross_sums(const CrossRows& rows, const Lanes* effects, double sign, Lanes* out);

}  // namespace crosshatch::kernels
