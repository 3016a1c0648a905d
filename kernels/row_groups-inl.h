// Several rows' lanes at once, so that the widest vectors are full and long chains of arithmetic overlap.
#if defined(CROSSHATCH_KERNELS_ROW_GROUPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_ROW_GROUPS_INL_H
#undef CROSSHATCH_KERNELS_ROW_GROUPS_INL_H
#else
#define CROSSHATCH_KERNELS_ROW_GROUPS_INL_H
#endif

#include "kernels/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

template <class P>
inline constexpr std::size_t kRowsIn = P::kParts * P::kStep / kLanes;

/// Four vectors, or four rows if those take fewer. Doubles have no registers to spare.
template <class T>
using Group = Pack<T, std::is_same_v<T, float>
                          ? HWY_MIN(4 * kLanes, HWY_MAX(kLanes, 4 * hn::MaxLanes(hn::ScalableTag<T>())))
                          : kLanes>;

/// Row r has `values[r]` in every lane.
template <IsPack P>
HWY_INLINE P splat_rows(const float* values) {
  P result;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < P::kParts; ++k) {
    const float* first = values + k * P::kStep / kLanes;
    result.part[k] = hn::Set(P::kTag, first[0]);
    if constexpr (P::kStep > kLanes)
      result.part[k] =
          hn::IfThenElse(hn::FirstN(P::kTag, kLanes), result.part[k], hn::Set(P::kTag, first[1]));
  }
  return result;
}

/// Row r has item `indices[r]` of the table.
template <IsPack P>
HWY_INLINE P look_up_rows(const typename P::Number* table, const float* indices) {
  P result;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < P::kParts; ++k) {
    const float* index = indices + k * P::kStep / kLanes;
    const auto* first = table + static_cast<int>(index[0]) * kLanes + k * P::kStep % kLanes;
#if HWY_MAX_BYTES > 32
    if constexpr (P::kStep > kLanes) {
      const hn::Half<typename P::Tag> half;
      result.part[k] = hn::Combine(P::kTag, hn::LoadU(half, table + static_cast<int>(index[1]) * kLanes),
                                   hn::LoadU(half, first));
      continue;
    }
#endif
    result.part[k] = hn::LoadU(P::kTag, first);
  }
  return result;
}

/// Every row has this item.
template <IsPack P>
HWY_INLINE P repeat_item(const typename P::Number* item) {
  constexpr float kFirst[kRowsIn<P>]{};
  return look_up_rows<P>(item, kFirst);
}

/// The sum of the rows, or their product.
template <bool kProduct, class T, std::size_t kCount>
HWY_INLINE Row<T> join_rows(const Pack<T, kCount>& rows) {
  if constexpr (kCount == kLanes) {
    return rows;
  } else {
    using Half = Pack<T, kCount / 2>;
    Half first;
    Half second;
    if constexpr (Pack<T, kCount>::kParts > 1) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < Half::kParts; ++k) {
        first.part[k] = rows.part[k];
        second.part[k] = rows.part[Half::kParts + k];
      }
    } else {
#if HWY_MAX_BYTES > 32
      first.part[0] = hn::LowerHalf(Half::kTag, rows.part[0]);
      second.part[0] = hn::UpperHalf(Half::kTag, rows.part[0]);
#endif
    }
    return join_rows<kProduct>(kProduct ? first * second : first + second);
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
