// Products of consecutive rows' columns with values in lanes: from parameters to rows, and back.
// The arrays of one call all have the same precision.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/packed_lanes.h"

namespace crosshatch::kernels {

/// Some columns of consecutive rows. Without `values` there is one column, of ones.
struct RowColumns {
  std::size_t rows;
  const float* values = nullptr;
  std::size_t stride = 0;
  std::size_t count = 1;
};

/// The products with X work on so many rows or columns at once, and so read past the last row's end.
inline constexpr std::size_t kRowGroup = 8;
inline constexpr std::size_t kColumnGroup = 4;

void pack(std::span<const Lanes> values, PackedLanes out);
void add_unpacked(PackedLanes values, std::span<Lanes> out);

/// out = Xb, plus the one effect of each row's level unless `levels` is null. It goes on to the end of the
/// last `kRowGroup`.
void multiply_rows(const RowColumns& x, PackedLanes coefficients, const std::uint32_t* levels,
                   PackedLanes effects, PackedLanes out);
/// sums += X'values. The sums past X's last column, up to a multiple of `kColumnGroup`, become meaningless.
void add_column_sums(const RowColumns& x, PackedLanes values, PackedLanes sums);

/// Adds to each row z' times the effects of its level.
void add_gathered(const RowColumns& z, const std::uint32_t* levels, PackedLanes effects, PackedLanes out);
/// Adds z times each row's value to the sums of its level.
void add_scattered(const RowColumns& z, const std::uint32_t* levels, PackedLanes values, PackedLanes sums);

void scale_rows(std::span<const float> scales, PackedLanes values);
void average_lanes(PackedLanes values, std::span<float> means);

}  // namespace crosshatch::kernels
