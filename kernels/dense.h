// Dense vector operations, for the passes over whole columns and over rows of covariates.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

double dot(std::span<const double> a, std::span<const double> b);

/// In each lane.
Lanes dot(std::span<const Lanes> a, std::span<const Lanes> b);

/// Takes `proposed` in the lanes where the verdict is negative.
void choose_lanes(const Lanes& verdict, const Lanes* proposed, std::span<Lanes> x);

/// y += scale × x
void add_scaled(double scale, std::span<const double> x, std::span<double> y);

/// x = scale × x + shift
void scale_and_shift(double scale, double shift, std::span<double> x);

/// The least and the most of some numbers, passing over NaN.
struct Extent {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;

  [[nodiscard]] Extent with(const Extent& other) const {
    return {std::min(least, other.least), std::max(most, other.most)};
  }
  /// The largest distance from `centre`, or 0.
  [[nodiscard]] double reach(double centre) const { return std::max({0.0, centre - least, most - centre}); }
};
Extent extent_of(std::span<const double> x);

/// out[i] += rows[i]'coefficients. `rows` has one row of `coefficients.size()`, an even number, for each
/// output.
void add_row_products(const double* rows, std::span<const Lanes> coefficients, std::span<Lanes> out);

/// out += Σ rows[i] values[i], with rows of `out.size()`, an even number.
void add_column_products(const double* rows, std::span<const Lanes> values, std::span<Lanes> out);

/// Copies the first `count` values of some columns into rows of `width`, a multiple of 8. The last column
/// fills up each row.
void columns_to_rows(std::span<const double* const> columns, std::size_t count, std::size_t width,
                     double* rows);

/// Adds row i of `rows` to row `indices[i]` of `sums`. Both have rows of `width`, a multiple of 8.
void add_rows_by_index(const double* rows, std::size_t width, std::span<const std::uint32_t> indices,
                       double* sums);

}  // namespace crosshatch::kernels
