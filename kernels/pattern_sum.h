// The pattern pass: each target level sums the values of the source levels that it was seen with.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/grid.h"

namespace crosshatch::kernels {

inline constexpr std::size_t kSliceWidth = 8;
/// An index counts numbers from the start of a tile of sources, so it needs no scaling and fits 16 bits.
inline constexpr std::size_t kMaxTileLevels = 65536 / kLanes;
/// Longer lists are cut, which keeps the lists of a slice alike in length.
inline constexpr std::size_t kLongestList = 96;
static_assert(kLongestList * kLargestOnGrid / kGridStep <= INT32_MAX);

/// Eight index lists of similar length, interleaved, so that their sums overlap and share one loop branch.
/// Shorter lists are filled up with index 0, which is then subtracted `padding` times.
struct Slice {
  std::array<std::uint16_t, kSliceWidth> target;
  std::array<std::uint8_t, kSliceWidth> padding;
  std::uint16_t length;
};

/// Adds `scale` times each list's sum over `tile` to its target. The longest slice comes first.
void add_pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices, const Lanes* tile,
                      double scale, Lanes* targets);
void add_pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices, const GridLanes* tile,
                      double scale, Lanes* targets);

Lanes sum_of(std::span<const Lanes> sources);
Lanes sum_of(std::span<const GridLanes> sources);

/// The same loads and adds with no lists and no targets: the limit that benchmarks hold the pass against.
Lanes bare_gather(std::span<const std::uint16_t> indices, const GridLanes* tile);

}  // namespace crosshatch::kernels
