#include "kernels/row_products.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/row_products.cpp"
#include <hwy/foreach_target.h>

#include "kernels/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

void packed(std::span<const Lanes> values, PackedLanes out) {
  const hn::Rebind<float, Doubles> floats;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Wide value = load(values[i]);
    if (out.doubles) Items<double>(out).set(i, value);
    for (std::size_t k = 0; k < kParts && !out.doubles; ++k)
      hn::StoreU(hn::DemoteTo(floats, value.part[k]), floats, out.as<float>() + i * kLanes + k * kStep);
  }
}

void unpacked(PackedLanes values, std::span<Lanes> out) {
  for (std::size_t i = 0; i < out.size(); ++i)
    add_to(values.doubles ? Items<double>(values)[i] : promote(values.as<float>() + i * kLanes), out[i]);
}

template <class T>
void multiply_in(const RowColumns x, Items<T> coefficients, const std::uint32_t* levels, Items<T> effects,
                 Items<T> out) {
  constexpr std::size_t kRows = kRowGroup / Row<T>::kParts;
  for (std::size_t first = 0; first < x.rows; first += kRows) {
    Row<T> sums[kRows];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kRows; ++i)
      sums[i] = levels == nullptr ? splat<Row<T>>(0) : effects[levels[first + i]];
    for (std::size_t j = 0; j < x.count; ++j) {
      const Row<T> coefficient = coefficients[j];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kRows; ++i)
        sums[i] = mul_add(entry<T>(x, first + i, j), coefficient, sums[i]);
    }
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kRows; ++i) out.set(first + i, sums[i]);
  }
}

template <class T>
void sum_columns_in(const RowColumns x, Items<T> values, Items<T> out) {
  const Row<T> zero = splat<Row<T>>(0);
  for (std::size_t first = 0; first < x.count; first += kColumnGroup) {
    Row<T> even[kColumnGroup]{zero, zero, zero, zero};
    Row<T> odd[kColumnGroup]{zero, zero, zero, zero};
    for (std::size_t i = 0; i < x.rows; i += 2) {
      const Row<T> value = values[i];
      const Row<T> next = i + 1 < x.rows ? values[i + 1] : zero;
#pragma GCC unroll 4
      for (std::size_t j = 0; j < kColumnGroup; ++j) {
        even[j] = mul_add(entry<T>(x, i, first + j), value, even[j]);
        odd[j] = mul_add(entry<T>(x, i + 1, first + j), next, odd[j]);
      }
    }
#pragma GCC unroll 4
    for (std::size_t j = 0; j < kColumnGroup; ++j) out.add(first + j, even[j] + odd[j]);
  }
}

template <class T>
void gather_in(const RowColumns z, const std::uint32_t* levels, Items<T> effects, Items<T> out) {
  if (z.values == nullptr) {
    for (std::size_t i = 0; i < z.rows; ++i) out.add(i, effects[levels[i]]);
    return;
  }
  for (std::size_t i = 0; i < z.rows; ++i) {
    Row<T> sum = out[i];
    for (std::size_t j = 0; j < z.count; ++j)
      sum = mul_add(entry<T>(z, i, j), effects[levels[i] * z.count + j], sum);
    out.set(i, sum);
  }
}

template <class T>
void scatter_in(const RowColumns z, const std::uint32_t* levels, Items<T> values, Items<T> sums) {
  if (z.values == nullptr) {
    for (std::size_t i = 0; i < z.rows; ++i) sums.add(levels[i], values[i]);
    return;
  }
  for (std::size_t i = 0; i < z.rows; ++i) {
    for (std::size_t j = 0; j < z.count; ++j)
      sums.add(levels[i] * z.count + j, entry<T>(z, i, j) * values[i]);
  }
}

template <class T>
void scale_in(std::span<const float> scales, Items<T> values) {
  for (std::size_t i = 0; i < scales.size(); ++i) values.set(i, splat<Row<T>>(scales[i]) * values[i]);
}

template <class T>
void average_in(Items<T> values, std::span<float> means) {
  for (std::size_t i = 0; i < means.size(); ++i)
    means[i] = static_cast<float>(sum_of_lanes(widen(values[i])) / kLanes);
}

void multiplied(const RowColumns& x, PackedLanes coefficients, const std::uint32_t* levels,
                PackedLanes effects, PackedLanes out) {
  out.doubles ? multiply_in<double>(x, coefficients, levels, effects, out)
              : multiply_in<float>(x, coefficients, levels, effects, out);
}
void summed_columns(const RowColumns& x, PackedLanes values, PackedLanes out) {
  out.doubles ? sum_columns_in<double>(x, values, out) : sum_columns_in<float>(x, values, out);
}
void gathered(const RowColumns& z, const std::uint32_t* levels, PackedLanes effects, PackedLanes out) {
  out.doubles ? gather_in<double>(z, levels, effects, out) : gather_in<float>(z, levels, effects, out);
}
void scattered(const RowColumns& z, const std::uint32_t* levels, PackedLanes values, PackedLanes sums) {
  sums.doubles ? scatter_in<double>(z, levels, values, sums) : scatter_in<float>(z, levels, values, sums);
}
void scaled(std::span<const float> scales, PackedLanes values) {
  values.doubles ? scale_in<double>(scales, values) : scale_in<float>(scales, values);
}
void averaged(PackedLanes values, std::span<float> means) {
  values.doubles ? average_in<double>(values, means) : average_in<float>(values, means);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(packed);
HWY_EXPORT(unpacked);
HWY_EXPORT(multiplied);
HWY_EXPORT(summed_columns);
HWY_EXPORT(gathered);
HWY_EXPORT(scattered);
HWY_EXPORT(scaled);
HWY_EXPORT(averaged);

void pack(std::span<const Lanes> values, PackedLanes out) { HWY_DYNAMIC_DISPATCH(packed)(values, out); }

void add_unpacked(PackedLanes values, std::span<Lanes> out) { HWY_DYNAMIC_DISPATCH(unpacked)(values, out); }

void multiply_rows(const RowColumns& x, PackedLanes coefficients, const std::uint32_t* levels,
                   PackedLanes effects, PackedLanes out) {
  HWY_DYNAMIC_DISPATCH(multiplied)(x, coefficients, levels, effects, out);
}

void add_column_sums(const RowColumns& x, PackedLanes values, PackedLanes sums) {
  HWY_DYNAMIC_DISPATCH(summed_columns)(x, values, sums);
}

void add_gathered(const RowColumns& z, const std::uint32_t* levels, PackedLanes effects, PackedLanes out) {
  HWY_DYNAMIC_DISPATCH(gathered)(z, levels, effects, out);
}

void add_scattered(const RowColumns& z, const std::uint32_t* levels, PackedLanes values, PackedLanes sums) {
  HWY_DYNAMIC_DISPATCH(scattered)(z, levels, values, sums);
}

void scale_rows(std::span<const float> scales, PackedLanes values) {
  HWY_DYNAMIC_DISPATCH(scaled)(scales, values);
}

void average_lanes(PackedLanes values, std::span<float> means) {
  HWY_DYNAMIC_DISPATCH(averaged)(values, means);
}

}  // namespace crosshatch::kernels
#endif
