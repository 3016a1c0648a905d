#include "kernels/subset_stretches.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/subset_stretches.cpp"
#include <hwy/foreach_target.h>

#include "kernels/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

using Floats = Row<float>;

/// Calls `keep(level, effect, Σ neighbours' effects)` after each draw.
template <class Keep>
HWY_INLINE void draw_levels(const StretchSide side, const FloatLanes* other, const float* normals,
                            const Keep& keep) {
  const float* sources = other->value.data();
  const std::uint32_t* neighbours = side.links.neighbours;
  std::size_t level = 0;
  for (const std::uint32_t length : side.links.lengths) {
    Floats totals[kLanes];
#pragma GCC unroll 8
    for (Floats& total : totals) total = splat<Floats>(0);
    for (std::uint32_t k = 0; k < length; ++k, neighbours += kLanes) {
#pragma GCC unroll 4
      for (std::size_t list = 0; list < kLanes; list += 2) {
        std::uint64_t pair = 0;
        std::memcpy(&pair, neighbours + list, sizeof pair);
        totals[list] = totals[list] + load<Floats>(sources + (pair & UINT32_MAX));
        totals[list + 1] = totals[list + 1] + load<Floats>(sources + (pair >> 32U));
      }
    }
#pragma GCC unroll 8
    for (const Floats& total : totals) {
      const LevelRule& rule = side.rules[level];
      const Floats effect =
          neg_mul_add(splat<Floats>(rule.weight), total,
                      mul_add(splat<Floats>(rule.spread), load<Floats>(normals + level * kLanes),
                              splat<Floats>(rule.pull)));
      store(effect, side.effects[level].value.data());
      keep(level++, effect, total);
    }
  }
}

void drawn(const StretchSide& side, const FloatLanes* other, const float* normals) {
  draw_levels(side, other, normals, [](std::size_t, const Floats&, const Floats&) HWY_ATTR {});
}

void drawn_and_kept(const StretchSide& given, const FloatLanes* other, const float* normals,
                    const FloatLanes& kept, StretchSums& sums) {
  const StretchSide side = given;
  const Floats share = load<Floats>(kept.value.data());
  Floats squares = splat<Floats>(0);
  Floats counted_squares = squares;
  Floats cross = squares;
  draw_levels(
      side, other, normals, [&](std::size_t level, const Floats& effect, const Floats& total) HWY_ATTR {
        float* sum = side.sums[level].value.data();
        store(mul_add(share, effect, load<Floats>(sum)), sum);
        squares = mul_add(effect, effect, squares);
        counted_squares = mul_add(splat<Floats>(side.rules[level].count), effect * effect, counted_squares);
        cross = mul_add(effect, total, cross);
      });
  add_to(widen(share * squares), sums.squares);
  add_to(widen(share * counted_squares), sums.counted_squares);
  add_to(widen(share * cross), sums.cross);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(drawn);
HWY_EXPORT(drawn_and_kept);

void draw_stretches(const StretchSide& side, const FloatLanes* other, const float* normals) {
  HWY_DYNAMIC_DISPATCH(drawn)(side, other, normals);
}

void draw_stretches(const StretchSide& side, const FloatLanes* other, const float* normals,
                    const FloatLanes& kept, StretchSums& sums) {
  HWY_DYNAMIC_DISPATCH(drawn_and_kept)(side, other, normals, kept, sums);
}

}  // namespace crosshatch::kernels
#endif
