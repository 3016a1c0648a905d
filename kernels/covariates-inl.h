// Products of rows of covariates, whose `stride` is even, with vectors of `Lanes`.
#if defined(CROSSHATCH_KERNELS_COVARIATES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_COVARIATES_INL_H
#undef CROSSHATCH_KERNELS_COVARIATES_INL_H
#else
#define CROSSHATCH_KERNELS_COVARIATES_INL_H
#endif

#include <span>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

/// Rows longer than this need other loops than the usual few covariates.
inline constexpr std::size_t kLongRow = 32;

/// start + row'coefficients
HWY_INLINE Wide add_product(Wide start, const double* row, const Lanes* coefficients, std::size_t stride) {
  std::size_t j = 0;
  if (HWY_UNLIKELY(stride > kLongRow)) {
    // With one sum, each step would wait for the last.
    Wide sums[4] = {start, splat(0), splat(0), splat(0)};
    for (; j + 4 <= stride; j += 4) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < 4; ++k)
        sums[k] = mul_add(splat(row[j + k]), load(coefficients[j + k]), sums[k]);
    }
    start = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  for (; j < stride; j += 2) {
    start = mul_add(splat(row[j]), load(coefficients[j]), start);
    start = mul_add(splat(row[j + 1]), load(coefficients[j + 1]), start);
  }
  return start;
}

template <std::size_t kColumns>
HWY_INLINE void add_transposed_columns(const double* rows, std::size_t stride, std::span<const Lanes> values,
                                       Lanes* out) {
  Wide sums[kColumns];
#pragma GCC unroll 6
  for (Wide& sum : sums) sum = splat(0);
  for (const Lanes& value : values) {
    const Wide factor = load(value);
#pragma GCC unroll 6
    for (std::size_t k = 0; k < kColumns; ++k) sums[k] = mul_add(splat(rows[k]), factor, sums[k]);
    rows += stride;
  }
#pragma GCC unroll 6
  for (std::size_t k = 0; k < kColumns; ++k) add_to(sums[k], out[k]);
}

/// out += rows'values, for the rows' first columns. AVX2's registers hold six sums.
HWY_INLINE void add_transposed_panel(const double* rows, std::size_t stride, std::span<const Lanes> values,
                                     std::span<Lanes> out) {
  const std::size_t even = out.size() / 2 * 2;
  std::size_t j = 0;
  for (; j + 4 <= even && j + 6 != even; j += 4) add_transposed_columns<4>(rows + j, stride, values, &out[j]);
  if (j + 6 == even) add_transposed_columns<6>(rows + j, stride, values, &out[j]);
  if (j + 2 == even) add_transposed_columns<2>(rows + j, stride, values, &out[j]);
  if (even < out.size()) add_transposed_columns<1>(rows + even, stride, values, &out[even]);
}

/// out += rows'values, for a few rows at a time, which stay in cache while their columns are read.
HWY_INLINE void add_transposed_product(const double* rows, std::size_t stride, std::span<const Lanes> values,
                                       Lanes* out) {
  const std::size_t panel = stride > kLongRow ? 8 : 64;
  for (std::size_t first = 0; first < values.size(); first += panel)
    add_transposed_panel(rows + first * stride, stride,
                         values.subspan(first, HWY_MIN(panel, values.size() - first)), {out, stride});
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
