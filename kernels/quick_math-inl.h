// Exponentials and logarithms that take the fewest steps for the arguments that densities give them.
#if defined(CROSSHATCH_KERNELS_QUICK_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_QUICK_MATH_INL_H
#undef CROSSHATCH_KERNELS_QUICK_MATH_INL_H
#else
#define CROSSHATCH_KERNELS_QUICK_MATH_INL_H
#endif

#include <limits>
#include <numbers>
#include "kernels/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

/// Σ c_k x^k
template <IsPack P, class T, std::size_t kTerms>
HWY_INLINE P polynomial_at(const P& x, const std::array<T, kTerms>& c) {
  P sum = splat<P>(c.back());
#pragma GCC unroll 18
  for (std::size_t k = 2; k <= kTerms; ++k) sum = mul_add(sum, x, splat<P>(c[kTerms - k]));
  return sum;
}

/// Keeps exp x, and products of a few such, away from overflow and from slow subnormal numbers.
inline constexpr double kLargestExponent = 40;

/// exp −x for x ≥ −80, and never below exp −kLargestExponent. Floats take 2^round(t) times a polynomial in
/// the rest of t = −x/log 2, which errs by 10⁻⁷.
template <IsPack P>
HWY_INLINE P exp_of_minus(const P& unbounded) {
  const P x = min(unbounded, splat<P>(kLargestExponent));
  if constexpr (sizeof(typename P::Number) == sizeof(double)) {
    return exp(-x);
  } else {
    const P scale = splat<P>(-std::numbers::log2e);
    const P rounder = splat<P>(0x1.8p23);  // a sum with this has the nearest integer in its last bits
    const P rounded = mul_add(x, scale, rounder);
    const P rest = mul_add(x, scale, rounder - rounded);
    P power = polynomial_at(
        rest, std::array{1.00000007, 0.693146967, 0.240221197, 0.0555071328, 0.00967554132, 0.00132764701});
    const hn::RebindToUnsigned<typename P::Tag> bits;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < P::kParts; ++k) {
      power.part[k] = hn::BitCast(P::kTag, hn::Add(hn::BitCast(bits, power.part[k]),
                                                   hn::ShiftLeft<23>(hn::BitCast(bits, rounded.part[k]))));
    }
    return power;
  }
}

/// log(1 + x) for x from 0 to 1. Floats take the series of 2 artanh(x/(2 + x)), whose last term stands for
/// the rest.
template <IsPack P>
HWY_INLINE P log_of_one_plus(const P& x) {
  if constexpr (sizeof(typename P::Number) == sizeof(double)) return log1p(x);
  const P ratio = x / (splat<P>(2) + x);
  const P square =
      max(ratio, splat<P>(1e-6)) * max(ratio, splat<P>(1e-6));  // whose own square is no subnormal number
  return ratio * polynomial_at(square, std::array{2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 10});
}

/// A product of positive numbers, whose exponent is kept apart so that it cannot underflow.
template <class T>
class LongProduct {
 public:
  HWY_INLINE LongProduct() : mantissa_(splat<Row<T>>(1)), exponents_(splat<Exponents>(0)) {}

  HWY_INLINE void multiply(const Row<T>& factor) {
    const Row<T> product = mantissa_ * factor;
    const auto one = hn::BitCast(Exponents::kTag, hn::Set(Row<T>::kTag, 1));
    const auto fraction = hn::Set(Exponents::kTag, (Integer{1} << kFractionBits) - 1);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < Exponents::kParts; ++k) {
      const auto bits = hn::BitCast(Exponents::kTag, product.part[k]);
      exponents_.part[k] = hn::Add(exponents_.part[k], hn::ShiftRight<kFractionBits>(hn::Sub(bits, one)));
      mantissa_.part[k] = hn::BitCast(Row<T>::kTag, hn::Or(hn::And(bits, fraction), one));
    }
  }

  [[nodiscard]] HWY_INLINE Row<T> logarithm() const {
    Row<T> exponent{};
#pragma GCC unroll 8
    for (std::size_t k = 0; k < Exponents::kParts; ++k)
      exponent.part[k] = hn::ConvertTo(Row<T>::kTag, exponents_.part[k]);
    return mul_add(exponent, splat<Row<T>>(std::numbers::ln2), log_of_one_plus(mantissa_ - splat<Row<T>>(1)));
  }

 private:
  using Integer = hwy::MakeSigned<T>;
  using Exponents = Row<Integer>;
  static constexpr int kFractionBits = std::numeric_limits<T>::digits - 1;

  Row<T> mantissa_;
  Exponents exponents_;
};

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
