#include "kernels/dense.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/dense.cpp"
#include <hwy/foreach_target.h>

#include "kernels/covariates-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

double dot_of(std::span<const double> a, std::span<const double> b) {
  Wide even = splat(0);
  Wide odd = splat(0);
  std::size_t i = 0;
  for (; i + 2 * kLanes <= a.size(); i += 2 * kLanes) {
    even = mul_add(load(&a[i]), load(&b[i]), even);
    odd = mul_add(load(&a[i + kLanes]), load(&b[i + kLanes]), odd);
  }
  double total = sum_of_lanes(even + odd);
  for (; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

void lane_dot(std::span<const Lanes> a, std::span<const Lanes> b, Lanes& total) {
  Wide sum = splat(0);
  for (std::size_t i = 0; i < a.size(); ++i) sum = mul_add(load(a[i]), load(b[i]), sum);
  store(sum, total);
}

void scaled(double scale, std::span<const double> x, std::span<double> y) {
  std::size_t i = 0;
  for (; i + kLanes <= x.size(); i += kLanes) store(mul_add(splat(scale), load(&x[i]), load(&y[i])), &y[i]);
  for (; i < x.size(); ++i) y[i] += scale * x[i];
}

void scaled_and_shifted(double scale, double shift, std::span<double> x) {
  std::size_t i = 0;
  for (; i + kLanes <= x.size(); i += kLanes) store(mul_add(splat(scale), load(&x[i]), splat(shift)), &x[i]);
  for (; i < x.size(); ++i) x[i] = scale * x[i] + shift;
}

Extent extremes(std::span<const double> x) {
  Wide least = splat(HUGE_VAL);
  Wide most = -least;
  std::size_t i = 0;
  for (; i + kLanes <= x.size(); i += kLanes) {
    const Wide value = load(&x[i]);
    for (std::size_t k = 0; k < kParts; ++k) {
      const auto known = hn::Eq(value.part[k], value.part[k]);
      least.part[k] =
          hn::Min(least.part[k], hn::IfThenElse(known, value.part[k], hn::Set(kDoubles, HUGE_VAL)));
      most.part[k] =
          hn::Max(most.part[k], hn::IfThenElse(known, value.part[k], hn::Set(kDoubles, -HUGE_VAL)));
    }
  }
  Extent extent;
  for (std::size_t k = 0; k < kParts; ++k)
    extent = extent.with({hn::GetLane(hn::MinOfLanes(kDoubles, least.part[k])),
                          hn::GetLane(hn::MaxOfLanes(kDoubles, most.part[k]))});
  for (; i < x.size(); ++i) extent = std::isnan(x[i]) ? extent : extent.with({x[i], x[i]});
  return extent;
}

void row_products(const double* rows, std::span<const Lanes> coefficients, std::span<Lanes> out) {
  const std::size_t stride = coefficients.size();
  for (std::size_t i = 0; i < out.size(); ++i) {
    store(add_product(load(out[i]), rows + i * stride, coefficients.data(), stride), out[i]);
  }
}

void column_products(const double* rows, std::span<const Lanes> values, std::span<Lanes> out) {
  add_transposed_product(rows, out.size(), values, out.data());
}

void transposed(std::span<const double* const> columns, std::size_t count, std::size_t width,
                double* HWY_RESTRICT rows) {
  for (std::size_t first = 0; first < width; first += kLanes) {
    const double* eight[kLanes];
    for (std::size_t j = 0; j < kLanes; ++j) eight[j] = columns[HWY_MIN(first + j, columns.size() - 1)];
    for (std::size_t i = 0; i < count; ++i) {
#pragma GCC unroll 8
      for (std::size_t j = 0; j < kLanes; ++j) rows[i * width + first + j] = eight[j][i];
    }
  }
}

void indexed_rows(const double* rows, std::size_t width, std::span<const std::uint32_t> indices,
                  double* sums) {
  for (const std::uint32_t index : indices) {
    double* sum = sums + index * width;
    for (std::size_t j = 0; j < width; j += kLanes, rows += kLanes)
      store(load(sum + j) + load(rows), sum + j);
  }
}

void chosen_lanes(const Lanes& verdict, const Lanes* proposed, std::span<Lanes> x) {
  const Wide sign = load(verdict);
  for (std::size_t i = 0; i < x.size(); ++i) store(if_negative(sign, load(proposed[i]), load(x[i])), x[i]);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(chosen_lanes);
HWY_EXPORT(dot_of);
HWY_EXPORT(lane_dot);
HWY_EXPORT(scaled);
HWY_EXPORT(row_products);
HWY_EXPORT(column_products);
HWY_EXPORT(transposed);
HWY_EXPORT(indexed_rows);
HWY_EXPORT(scaled_and_shifted);
HWY_EXPORT(extremes);

double dot(std::span<const double> a, std::span<const double> b) {
  return HWY_DYNAMIC_DISPATCH(dot_of)(a, b);
}

Lanes dot(std::span<const Lanes> a, std::span<const Lanes> b) {
  Lanes total;
  HWY_DYNAMIC_DISPATCH(lane_dot)(a, b, total);
  return total;
}

void add_scaled(double scale, std::span<const double> x, std::span<double> y) {
  HWY_DYNAMIC_DISPATCH(scaled)(scale, x, y);
}

void scale_and_shift(double scale, double shift, std::span<double> x) {
  HWY_DYNAMIC_DISPATCH(scaled_and_shifted)(scale, shift, x);
}

Extent extent_of(std::span<const double> x) { return HWY_DYNAMIC_DISPATCH(extremes)(x); }

void add_row_products(const double* rows, std::span<const Lanes> coefficients, std::span<Lanes> out) {
  HWY_DYNAMIC_DISPATCH(row_products)(rows, coefficients, out);
}

void add_column_products(const double* rows, std::span<const Lanes> values, std::span<Lanes> out) {
  HWY_DYNAMIC_DISPATCH(column_products)(rows, values, out);
}

void columns_to_rows(std::span<const double* const> columns, std::size_t count, std::size_t width,
                     double* rows) {
  HWY_DYNAMIC_DISPATCH(transposed)(columns, count, width, rows);
}

void add_rows_by_index(const double* rows, std::size_t width, std::span<const std::uint32_t> indices,
                       double* sums) {
  HWY_DYNAMIC_DISPATCH(indexed_rows)(rows, width, indices, sums);
}

void choose_lanes(const Lanes& verdict, const Lanes* proposed, std::span<Lanes> x) {
  HWY_DYNAMIC_DISPATCH(chosen_lanes)(verdict, proposed, x);
}

}  // namespace crosshatch::kernels
#endif
