#include "kernels/pattern_sum.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/pattern_sum.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

constexpr std::size_t kAtOnce = kSliceWidth / kParts;  // lists whose sums fill eight registers
constexpr std::size_t kIndicesAhead = 1024;

/// Adds one source to each sum. Indices are fetched four at a time, which leaves the load ports to the
/// vectors.
HWY_INLINE void gather(const double* tile, const std::uint16_t* indices, Wide (&sums)[kAtOnce]) {
  constexpr std::size_t kInWord = HWY_MIN(kAtOnce, 4);
#pragma GCC unroll 2
  for (std::size_t first = 0; first < kAtOnce; first += kInWord) {
    std::uint64_t word = 0;
    std::memcpy(&word, indices + first, kInWord * sizeof *indices);
#pragma GCC unroll 4
    for (std::size_t k = 0; k < kInWord; ++k)
      sums[first + k] = sums[first + k] + load(tile + (word >> (16 * k) & 0xFFFFU));
  }
}

void pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices, const Lanes* tile, double sign,
                  Lanes* targets) {
  const Wide filler = load(*tile);
  for (const Slice& slice : slices) {
    for (std::size_t first = 0; first < kSliceWidth; first += kAtOnce) {
      Wide sums[kAtOnce];
#pragma GCC unroll 8
      for (std::size_t list = 0; list < kAtOnce; ++list)
        sums[list] = filler * splat(-slice.padding[first + list]);
      for (std::size_t at = first; at < slice.length * kSliceWidth; at += kSliceWidth) {
        hwy::Prefetch(indices + at + kIndicesAhead);
        gather(tile->value.data(), indices + at, sums);
      }
#pragma GCC unroll 8
      for (std::size_t list = 0; list < kAtOnce; ++list) {
        Lanes& target = targets[slice.target[first + list]];
        store(mul_add(sums[list], splat(sign), load(target)), target);
      }
    }
    indices += slice.length * kSliceWidth;
  }
}

void bare_sums(std::span<const std::uint16_t> indices, const Lanes* tile, Lanes& total) {
  Wide sums[kAtOnce];
  for (Wide& sum : sums) sum = splat(0);
  for (std::size_t at = 0; at + kAtOnce <= indices.size(); at += kAtOnce) {
    gather(tile->value.data(), &indices[at], sums);
  }
  for (const Wide& sum : sums) add_to(sum, total);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(pattern_sums);
HWY_EXPORT(bare_sums);

void add_pattern_sums(std::span<const Slice> slices, const std::uint16_t* indices, const Lanes* tile,
                      double sign, Lanes* targets) {
  HWY_DYNAMIC_DISPATCH(pattern_sums)(slices, indices, tile, sign, targets);
}

Lanes bare_gather(std::span<const std::uint16_t> indices, const Lanes* tile) {
  Lanes total;
  HWY_DYNAMIC_DISPATCH(bare_sums)(indices, tile, total);
  return total;
}

}  // namespace crosshatch::kernels
#endif
