#include "kernels/small_blocks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/small_blocks.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

// In each of these, `kColumns` is the number of columns if that is small, or 0 for any.
template <std::size_t kColumns, bool kByLane>
void products_with(const SmallBlocks& blocks, bool transposed, std::span<const std::uint32_t> tiers,
                   const Lanes* in, double scale, Lanes* out) {
  const std::size_t q = kColumns > 0 ? kColumns : blocks.columns;
  const double* values = blocks.values;
  const std::size_t down = transposed ? 1 : q;
  const std::size_t along = transposed ? q : 1;
  for (const std::uint32_t tier : tiers) {
    for (std::size_t j = 0; j < q; ++j) {
      Wide sum = splat(0);
      for (std::size_t k = 0; k < q; ++k)
        sum = mul_add(load_entry(values, kByLane, tier * q * q + j * down + k * along), load(in[k]), sum);
      store(mul_add(splat(scale), sum, load(out[j])), out[j]);
    }
    in += q;
    out += q;
  }
}

void block_products(const SmallBlocks& blocks, bool transposed, std::span<const std::uint32_t> tiers,
                    const Lanes* in, double scale, Lanes* out) {
  constexpr std::array kShared{products_with<0, false>, products_with<1, false>, products_with<2, false>};
  constexpr std::array kByLane{products_with<0, true>, products_with<1, true>, products_with<2, true>};
  (blocks.by_lane ? kByLane : kShared)[blocks.columns < kShared.size() ? blocks.columns : 0](
      blocks, transposed, tiers, in, scale, out);
}

void outer_products(std::size_t q, std::span<const std::uint32_t> starts, const std::uint32_t* members,
                    const Lanes* vectors, Lanes* out) {
  for (std::size_t tier = 0; tier + 1 < starts.size(); ++tier, out += q * q) {
    for (std::size_t j = 0; j < q; ++j) {
      for (std::size_t k = 0; k <= j; ++k) {
        Wide sum = splat(0);
        for (std::size_t m = starts[tier]; m < starts[tier + 1]; ++m)
          sum = mul_add(load(vectors[members[m] * q + j]), load(vectors[members[m] * q + k]), sum);
        store(sum, out[j * q + k]);
        store(sum, out[k * q + j]);
      }
    }
  }
}

template <std::size_t kColumns>
void gram_with(const SmallBlocks& roots, std::span<const std::uint32_t> tiers, const double* sums,
               std::size_t stride, std::span<Lanes> scratch, Lanes* gram) {
  const std::size_t q = kColumns > 0 ? kColumns : roots.columns;
  for (const std::uint32_t tier : tiers) {
    const double* root = roots.from(tier).values;
    Lanes* entry = gram;
    for (std::size_t a = 0; a * q < scratch.size(); ++a) {
      Wide values[kColumns > 0 ? kColumns : kMaxBlockColumns];
      for (std::size_t k = 0; k < q; ++k) {
        values[k] = load(root + k * kLanes) * splat(sums[a]);
        for (std::size_t j = 1; j < q; ++j)
          values[k] = mul_add(load(root + (j * q + k) * kLanes), splat(sums[j * stride + a]), values[k]);
        store(values[k], scratch[a * q + k]);
      }
      for (std::size_t b = 0; b <= a; ++b, ++entry) {
        Wide rest = load(*entry);
        for (std::size_t k = 0; k < q; ++k) rest = neg_mul_add(values[k], load(scratch[b * q + k]), rest);
        store(rest, *entry);
      }
    }
    sums += q * stride;
  }
}

void explained_gram(const SmallBlocks& roots, std::span<const std::uint32_t> tiers, const double* sums,
                    std::size_t stride, std::span<Lanes> scratch, Lanes* gram) {
  constexpr std::array kByColumns{gram_with<0>, gram_with<1>, gram_with<2>, gram_with<3>};
  kByColumns[roots.columns < kByColumns.size() ? roots.columns : 0](roots, tiers, sums, stride, scratch,
                                                                    gram);
}

/// Adds to `kOwn` of a level's sums at once. `kOther` is the other factor's number of columns, or 0 for any.
template <std::size_t kOwn, std::size_t kOther>
HWY_INLINE void cross_part(const CrossRows& rows, std::size_t first, const Lanes* effects, double sign,
                           Lanes* out) {
  const auto [starts, own, q, sources, other, columns] = rows;
  constexpr std::size_t kRowsAhead = 24;  // many levels' effects do not fit in the nearer caches
  const std::size_t width = kOther > 0 ? kOther : columns;
  const std::uint64_t last = starts.back() - 1;
  for (std::size_t level = 0; level + 1 < starts.size(); ++level, out += q) {
    Wide sums[kOwn];
    for (Wide& sum : sums) sum = splat(0);
    for (std::uint64_t row = starts[level]; row < starts[level + 1]; ++row) {
      const Lanes* later = effects + sources[HWY_MIN(row + kRowsAhead, last)] * width;
      for (std::size_t j = 0; j < HWY_MAX(kOther, 1); ++j) hwy::Prefetch(later + j);
      const Lanes* effect = effects + sources[row] * width;
      Wide fitted = splat(other[row * width]) * load(*effect);
      for (std::size_t j = 1; j < width; ++j)
        fitted = mul_add(splat(other[row * width + j]), load(effect[j]), fitted);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < kOwn; ++j)
        sums[j] = mul_add(splat(own[row * q + first + j]), fitted, sums[j]);
    }
    for (std::size_t j = 0; j < kOwn; ++j)
      store(mul_add(splat(sign), sums[j], load(out[first + j])), out[first + j]);
  }
}

template <std::size_t kOther>
void cross_parts(const CrossRows& rows, const Lanes* effects, double sign, Lanes* out) {
  std::size_t first = 0;
  for (; first + 4 <= rows.own_columns; first += 4) cross_part<4, kOther>(rows, first, effects, sign, out);
  if (rows.own_columns - first == 3) cross_part<3, kOther>(rows, first, effects, sign, out);
  if (rows.own_columns - first == 2) cross_part<2, kOther>(rows, first, effects, sign, out);
  if (rows.own_columns - first == 1) cross_part<1, kOther>(rows, first, effects, sign, out);
}

void cross_sums(const CrossRows& rows, const Lanes* effects, double sign, Lanes* out) {
  if (rows.other_columns == 1) return cross_parts<1>(rows, effects, sign, out);
  if (rows.other_columns == 2) return cross_parts<2>(rows, effects, sign, out);
  cross_parts<0>(rows, effects, sign, out);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(block_products);
HWY_EXPORT(outer_products);
HWY_EXPORT(explained_gram);
HWY_EXPORT(cross_sums);

void add_block_products(const SmallBlocks& blocks, bool transposed, std::span<const std::uint32_t> tiers,
                        const Lanes* in, double scale, Lanes* out) {
  HWY_DYNAMIC_DISPATCH(block_products)(blocks, transposed, tiers, in, scale, out);
}

void sum_outer_products(std::size_t columns, std::span<const std::uint32_t> starts,
                        const std::uint32_t* members, const Lanes* vectors, Lanes* out) {
  HWY_DYNAMIC_DISPATCH(outer_products)(columns, starts, members, vectors, out);
}

void subtract_explained_gram(const SmallBlocks& roots, std::span<const std::uint32_t> tiers,
                             const double* covariate_sums, std::size_t stride, std::span<Lanes> scratch,
                             Lanes* gram) {
  HWY_DYNAMIC_DISPATCH(explained_gram)(roots, tiers, covariate_sums, stride, scratch, gram);
}

void add_cross_sums(const CrossRows& rows, const Lanes* effects, double sign, Lanes* out) {
  HWY_DYNAMIC_DISPATCH(cross_sums)(rows, effects, sign, out);
}

}  // namespace crosshatch::kernels
#endif
