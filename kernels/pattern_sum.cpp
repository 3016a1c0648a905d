#include "kernels/pattern_sum.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/pattern_sum.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

using Narrow = Pack<std::int32_t, kLanes>;

constexpr std::size_t kIndicesAhead = 512;

template <class P>
constexpr std::size_t kAtOnce = kSliceWidth / P::kParts;  // lists whose sums fill eight registers

/// Adds one source to each sum. Indices are fetched two at a time, which leaves load ports to the vectors.
template <class P>
HWY_INLINE void gather(const typename P::Number* tile, const std::uint16_t* indices, P (&sums)[kAtOnce<P>]) {
  constexpr std::size_t kInWord = HWY_MIN(kAtOnce<P>, 2);
#pragma GCC unroll 4
  for (std::size_t first = 0; first < kAtOnce<P>; first += kInWord) {
    std::uint32_t word = 0;
    std::memcpy(&word, indices + first, kInWord * sizeof *indices);
#pragma GCC unroll 2
    for (std::size_t k = 0; k < kInWord; ++k)
      sums[first + k] = sums[first + k] + load<P>(tile + (word >> (16 * k) & 0xFFFFU));
  }
}

HWY_INLINE Wide widened(const Wide& sum) { return sum; }

HWY_INLINE Wide widened(const Narrow& sum) {
  GridLanes steps;
  store(sum, steps.value.data());
  return promote(steps.value.data());
}

template <class P>
HWY_INLINE void pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices,
                             const typename P::Number* tile, double scale, Lanes* targets) {
  P starts[kLongestList + 1];  // by padding
  for (std::size_t padding = 0; padding <= slices.front().length; ++padding)
    starts[padding] = load<P>(tile) * splat<P>(-static_cast<double>(padding));
  for (const Slice& slice : slices) {
    for (std::size_t first = 0; first < kSliceWidth; first += kAtOnce<P>) {
      P sums[kAtOnce<P>];
#pragma GCC unroll 8
      for (std::size_t list = 0; list < kAtOnce<P>; ++list) {
        sums[list] = starts[slice.padding[first + list]];
        hwy::Prefetch(&targets[slice.target[first + list]]);
      }
      for (std::size_t at = first; at < slice.length * kSliceWidth; at += kSliceWidth) {
        hwy::Prefetch(indices + at + kIndicesAhead);
        gather(tile, indices + at, sums);
      }
#pragma GCC unroll 8
      for (std::size_t list = 0; list < kAtOnce<P>; ++list) {
        Lanes& target = targets[slice.target[first + list]];
        store(mul_add(widened(sums[list]), splat(scale), load(target)), target);
      }
    }
    indices += slice.length * kSliceWidth;
  }
}

void double_sums(std::span<const Slice> slices, const std::uint16_t* indices, const Lanes* tile, double scale,
                 Lanes* targets) {
  pattern_sums<Wide>(slices, indices, tile->value.data(), scale, targets);
}

void grid_sums(std::span<const Slice> slices, const std::uint16_t* indices, const GridLanes* tile,
               double scale, Lanes* targets) {
  pattern_sums<Narrow>(slices, indices, tile->value.data(), scale, targets);
}

void double_total(std::span<const Lanes> sources, Lanes& total) {
  Wide sum = splat(0);
  for (const Lanes& source : sources) sum = sum + load(source);
  store(sum, total);
}

void grid_total(std::span<const GridLanes> sources, Lanes& total) {
  Wide sum = splat(0);
  for (const GridLanes& source : sources) sum = sum + promote(source.value.data());
  store(sum, total);
}

void grid_steps(std::span<const Lanes> values, GridLanes* out, bool& on_grid) {
  const hn::Rebind<std::int32_t, Doubles> integers;
  auto exact = hn::FirstN(kDoubles, kStep);
  for (const Lanes& value : values) {
    const Wide steps = load(value) * splat(1 / kGridStep);
    const Wide within =
        min(max(steps, splat(-kLargestOnGrid / kGridStep)), splat(kLargestOnGrid / kGridStep));
    for (std::size_t k = 0; k < kParts; ++k) {
      const auto whole = hn::DemoteTo(integers, within.part[k]);
      hn::StoreU(whole, integers, &out->value[k * kStep]);
      exact = hn::And(exact, hn::Eq(hn::PromoteTo(kDoubles, whole), steps.part[k]));
    }
    ++out;
  }
  on_grid = hn::AllTrue(kDoubles, exact);
}

void bare_sums(std::span<const std::uint16_t> indices, const GridLanes* tile, Lanes& total) {
  Narrow sums[kAtOnce<Narrow>];
  for (Narrow& sum : sums) sum = splat<Narrow>(0);
  for (std::size_t at = 0; at + kAtOnce<Narrow> <= indices.size(); at += kAtOnce<Narrow>) {
    gather(tile->value.data(), &indices[at], sums);
  }
  for (const Narrow& sum : sums) add_to(widened(sum), total);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(double_sums);
HWY_EXPORT(grid_sums);
HWY_EXPORT(double_total);
HWY_EXPORT(grid_total);
HWY_EXPORT(grid_steps);
HWY_EXPORT(bare_sums);

void add_pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices, const Lanes* tile,
                      double scale, Lanes* targets) {
  HWY_DYNAMIC_DISPATCH(double_sums)(slices, indices, tile, scale, targets);
}

void add_pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices, const GridLanes* tile,
                      double scale, Lanes* targets) {
  HWY_DYNAMIC_DISPATCH(grid_sums)(slices, indices, tile, scale, targets);
}

Lanes sum_of(std::span<const Lanes> sources) {
  Lanes total;
  HWY_DYNAMIC_DISPATCH(double_total)(sources, total);
  return total;
}

Lanes sum_of(std::span<const GridLanes> sources) {
  Lanes total;
  HWY_DYNAMIC_DISPATCH(grid_total)(sources, total);
  return total;
}

bool count_grid_steps(std::span<const Lanes> values, GridLanes* out) {
  bool on_grid = false;
  HWY_DYNAMIC_DISPATCH(grid_steps)(values, out, on_grid);
  return on_grid;
}

Lanes bare_gather(std::span<const std::uint16_t> indices, const GridLanes* tile) {
  Lanes total;
  HWY_DYNAMIC_DISPATCH(bare_sums)(indices, tile, total);
  return total;
}

}  // namespace crosshatch::kernels
#endif
