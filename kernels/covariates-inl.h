// Products of rows of covariates, whose `stride` is a multiple of four, with vectors of `Lanes`.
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
  if (HWY_UNLIKELY(stride > kLongRow)) {
    // With one sum, each step would wait for the last.
    Wide sums[4] = {start, splat(0), splat(0), splat(0)};
    for (std::size_t j = 0; j < stride; j += 4) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < 4; ++k)
        sums[k] = mul_add(splat(row[j + k]), load(coefficients[j + k]), sums[k]);
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  for (std::size_t j = 0; j < stride; j += 4) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k) start = mul_add(splat(row[j + k]), load(coefficients[j + k]), start);
  }
  return start;
}

/// out += rows'values, for a multiple of four of the rows' first columns.
HWY_INLINE void add_transposed_panel(const double* rows, std::size_t stride, std::span<const Lanes> values,
                                     std::span<Lanes> out) {
  for (std::size_t j = 0; j < out.size(); j += 4) {
    Wide sums[4] = {splat(0), splat(0), splat(0), splat(0)};
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Wide value = load(values[i]);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < 4; ++k) sums[k] = mul_add(splat(rows[i * stride + j + k]), value, sums[k]);
    }
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k) add_to(sums[k], out[j + k]);
  }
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
