// `Lanes` held in registers: one vector with AVX-512, two with AVX2, four with NEON.
// Highway includes this once for each instruction set, hence the toggling guard.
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

using Doubles = hn::CappedTag<double, kLanes>;
using Vector = hn::Vec<Doubles>;
inline constexpr Doubles kDoubles;
inline constexpr std::size_t kStep = hn::MaxLanes(kDoubles);
inline constexpr std::size_t kParts = kLanes / kStep;

struct Wide {
#if HWY_ARCH_ARM
  Wide() {}  // an implicit one would lack the target's attributes, which Vector's needs there
#endif
  Vector part[kParts];
};

// Defines a function whose result is `expression` for every part k.
#undef CROSSHATCH_BY_PART
#define CROSSHATCH_BY_PART(signature, expression)                                                       \
  HWY_INLINE Wide signature {                                                                           \
    Wide result{};                                                                                      \
    _Pragma("GCC unroll 8") for (std::size_t k = 0; k < kParts; ++k) { result.part[k] = (expression); } \
    return result;                                                                                      \
  }

// clang-format off
CROSSHATCH_BY_PART(splat(double x), hn::Set(kDoubles, x))
CROSSHATCH_BY_PART(load(const double* from), hn::LoadU(kDoubles, from + k * kStep))
CROSSHATCH_BY_PART(load(const float* from),
                   hn::PromoteTo(kDoubles, hn::LoadU(hn::Rebind<float, Doubles>(), from + k * kStep)))
CROSSHATCH_BY_PART(operator+(const Wide& a, const Wide& b), hn::Add(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(operator-(const Wide& a, const Wide& b), hn::Sub(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(operator*(const Wide& a, const Wide& b), hn::Mul(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(operator/(const Wide& a, const Wide& b), hn::Div(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(mul_add(const Wide& a, const Wide& b, const Wide& c),
                   hn::MulAdd(a.part[k], b.part[k], c.part[k]))
CROSSHATCH_BY_PART(neg_mul_add(const Wide& a, const Wide& b, const Wide& c),
                   hn::NegMulAdd(a.part[k], b.part[k], c.part[k]))
CROSSHATCH_BY_PART(min(const Wide& a, const Wide& b), hn::Min(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(max(const Wide& a, const Wide& b), hn::Max(a.part[k], b.part[k]))
CROSSHATCH_BY_PART(abs(const Wide& a), hn::Abs(a.part[k]))
CROSSHATCH_BY_PART(sqrt(const Wide& a), hn::Sqrt(a.part[k]))
CROSSHATCH_BY_PART(log(const Wide& a), hn::Log(kDoubles, a.part[k]))
CROSSHATCH_BY_PART(exp(const Wide& a), hn::Exp(kDoubles, a.part[k]))
CROSSHATCH_BY_PART(if_negative(const Wide& x, const Wide& yes, const Wide& no),
                   hn::IfThenElse(hn::Lt(x.part[k], hn::Zero(kDoubles)), yes.part[k], no.part[k]))
// clang-format on

HWY_INLINE Wide load(const Lanes& from) { return load(from.value.data()); }

/// From an array of numbers for all lanes, or of `Lanes`.
HWY_INLINE Wide load_entry(const double* entries, bool by_lane, std::size_t index) {
  return by_lane ? load(entries + index * kLanes) : splat(entries[index]);
}

HWY_INLINE void store(const Wide& x, double* to) {
#pragma GCC unroll 8
  for (std::size_t k = 0; k < kParts; ++k) hn::StoreU(x.part[k], kDoubles, to + k * kStep);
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
