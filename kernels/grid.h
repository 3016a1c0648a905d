// Effects on a grid, as whole numbers of its steps. Those take half the room of doubles, so a pattern pass
// loads half as much and twice as many stay in a cache. Their sums are exact, and so the very ones that
// doubles give. Floats would not do: the coefficients' conditional takes a difference of such sums, in which
// their rounding is most of what is left.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

/// On the working scale, where the response has variance 1.
inline constexpr double kGridStep = 0x1p-21;
/// The sum of a list of such effects fits 32 bits.
inline constexpr double kLargestOnGrid = 8;
/// A draw with at least this SD is rounded to the grid, which adds at most 1.3 × 10⁻⁶ to its variance.
inline constexpr double kLeastSdToRound = 256 * kGridStep;

struct alignas(kLanes * sizeof(std::int32_t)) GridLanes {
  std::array<std::int32_t, kLanes> value{};
};

/// Returns whether every value is on the grid. If not, `out` is of no use.
bool count_grid_steps(std::span<const Lanes> values, GridLanes* out);

}  // namespace crosshatch::kernels
