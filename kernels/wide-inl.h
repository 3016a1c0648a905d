// Numbers held in as many registers as they need. `Lanes` take one with AVX-512, two with AVX2 and four with
// NEON. Highway includes this once for each instruction set, hence the toggling guard.
#if defined(CROSSHATCH_KERNELS_WIDE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_WIDE_INL_H
#undef CROSSHATCH_KERNELS_WIDE_INL_H
#else
#define CROSSHATCH_KERNELS_WIDE_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "kernels/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T, std::size_t kCount>
struct Pack {
  using Number = T;
  using Tag = hn::CappedTag<T, kCount>;
  static constexpr Tag kTag{};
  static constexpr std::size_t kStep = hn::MaxLanes(kTag);
  static constexpr std::size_t kParts = kCount / kStep;

  // GCC would copy the whole through memory in 16-byte pieces, and the next load would stall.
  HWY_INLINE Pack() {}
  HWY_INLINE Pack(const Pack& other) { *this = other; }
  HWY_INLINE Pack& operator=(const Pack& other) {  // NOLINT(bugprone-unhandled-self-assignment)
#pragma GCC unroll 8
    for (std::size_t k = 0; k < kParts; ++k) part[k] = other.part[k];
    return *this;
  }

  hn::Vec<Tag> part[kParts];
};

template <class P>
concept IsPack = requires { P::kParts; };

using Wide = Pack<double, kLanes>;
using Doubles = Wide::Tag;
using Vector = hn::Vec<Doubles>;
inline constexpr Doubles kDoubles;
inline constexpr std::size_t kStep = Wide::kStep;
inline constexpr std::size_t kParts = Wide::kParts;

// Defines a function whose result is `expression` for every part k.
#undef CROSSHATCH_BY_PART
#define CROSSHATCH_BY_PART(signature, expression)                                                          \
  template <IsPack P = Wide>                                                                               \
  HWY_INLINE P signature {                                                                                 \
    P result{};                                                                                            \
    _Pragma("GCC unroll 8") for (std::size_t k = 0; k < P::kParts; ++k) { result.part[k] = (expression); } \
    return result;                                                                                         \
  }

// clang-format off
CROSSHATCH_BY_PART(splat(double x), hn::Set(P::kTag, static_cast<typename P::Number>(x)))
CROSSHATCH_BY_PART(load(const typename P::Number* from), hn::LoadU(P::kTag, from + k * P::kStep))
CROSSHATCH_BY_PART(promote(const float* from),
                   hn::PromoteTo(P::kTag, hn::LoadU(hn::Rebind<float, typename P::Tag>(), from + k * P::kStep)))
CROSSHATCH_BY_PART(promote(const std::int32_t* from),
                   hn::PromoteTo(P::kTag, hn::LoadU(hn::Rebind<std::int32_t, typename P::Tag>(), from + k * P::kStep)))
CROSSHATCH_BY_PART(operator+(const P& a, const P& b), hn::Add(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(operator-(const P& a, const P& b), hn::Sub(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(operator-(const P& a), hn::Neg(a.part[k]))
CROSSHATCH_BY_PART(operator*(const P& a, const P& b), hn::Mul(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(operator/(const P& a, const P& b), hn::Div(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(mul_add(const P& a, const P& b, const P& c), hn::MulAdd(a.part[k], b.part[k], c.part[k]))
CROSSHATCH_BY_PART(neg_mul_add(const P& a, const P& b, const P& c),
                   hn::NegMulAdd(a.part[k], b.part[k], c.part[k]))
CROSSHATCH_BY_PART(min(const P& a, const P& b), hn::Min(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(max(const P& a, const P& b), hn::Max(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(abs(const P& a), hn::Abs(a.part[k]))
CROSSHATCH_BY_PART(sqrt(const P& a), hn::Sqrt(a.part[k]))
CROSSHATCH_BY_PART(log(const P& a), hn::Log(P::kTag, a.part[k]))
CROSSHATCH_BY_PART(log1p(const P& a), hn::Log1p(P::kTag, a.part[k]))
CROSSHATCH_BY_PART(exp(const P& a), hn::Exp(P::kTag, a.part[k]))
CROSSHATCH_BY_PART(if_negative(const P& x, const P& yes, const P& no),
                   hn::IfThenElse(hn::Lt(x.part[k], hn::Zero(P::kTag)), yes.part[k], no.part[k]))
// clang-format on

HWY_INLINE Wide load(const Lanes& from) { return load(from.value.data()); }

/// From an array of numbers for all lanes, or of `Lanes`.
HWY_INLINE Wide load_entry(const double* entries, bool by_lane, std::size_t index) {
  return by_lane ? load(entries + index * kLanes) : splat(entries[index]);
}

template <IsPack P>
HWY_INLINE void store(const P& x, typename P::Number* to) {
#pragma GCC unroll 8
  for (std::size_t k = 0; k < P::kParts; ++k) hn::StoreU(x.part[k], P::kTag, to + k * P::kStep);
}
HWY_INLINE void store(const Wide& x, Lanes& to) { store(x, to.value.data()); }
HWY_INLINE void add_to(const Wide& x, Lanes& to) { store(x + load(to), to); }

HWY_INLINE double sum_of_lanes(const Wide& x) {
  Vector total = x.part[0];
  for (std::size_t k = 1; k < kParts; ++k) total = hn::Add(total, x.part[k]);
  return hn::GetLane(hn::SumOfLanes(kDoubles, total));
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
