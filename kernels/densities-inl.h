// The densities that kernels/densities.h lists. Each takes the responses and the predictors of some rows.
#if defined(CROSSHATCH_KERNELS_DENSITIES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_DENSITIES_INL_H
#undef CROSSHATCH_KERNELS_DENSITIES_INL_H
#else
#define CROSSHATCH_KERNELS_DENSITIES_INL_H
#endif

#include "kernels/densities.h"
#include "kernels/normal_tail.h"
#include "kernels/quick_math-inl.h"
#include "kernels/row_groups-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

/// ℓ = linear + log(factor), so that many rows can share one logarithm.
template <class P>
struct Terms {
  P linear, factor, slope, curvature, own_slope = splat<P>(0);
};

/// So that four factors have a product. Only a category whose cutpoints nearly meet comes near it.
template <class T>
inline constexpr double kLeastFactor = std::is_same_v<T, float> ? 1e-9 : 1e-18;

// A link's distribution has the tail F(−x) = exp(−decay) × scaled_tail and the density f = exp(−decay) ×
// scaled_density, for x ≥ 0. Its `pull` is −f'/f, for any x.
template <class T>
struct NormalLink {
  TailPolynomial<T> polynomial = tail_polynomial<T>();

  template <class P>
  HWY_INLINE static P decay(const P& x) {
    return splat<P>(0.5) * x * x;
  }
  template <class P>
  HWY_INLINE P scaled_tail(const P& x, const P& /*exp_of_decay*/) const {
    const P v = splat<P>(1) / (x + splat<P>(kTailPivot));
    return v * polynomial_at(neg_mul_add(splat<P>(2 * kTailPivot), v, splat<P>(1)), polynomial);
  }
  template <class P>
  HWY_INLINE static P scaled_density(const P& /*tail*/) {
    return splat<P>(std::numbers::inv_sqrtpi / std::numbers::sqrt2);
  }
  template <class P>
  HWY_INLINE static P pull(const P& x, const P& /*tail*/) {
    return x;
  }
};

struct LogisticLink {
  template <class P>
  HWY_INLINE static P decay(const P& x) {
    return x;
  }
  template <class P>
  HWY_INLINE static P scaled_tail(const P& /*x*/, const P& exp_of_decay) {
    return splat<P>(1) / (splat<P>(1) + exp_of_decay);
  }
  template <class P>
  HWY_INLINE static P scaled_density(const P& tail) {
    return tail * tail;
  }
  template <class P>
  HWY_INLINE static P pull(const P& x, const P& tail) {
    const P size = mul_add(splat<P>(2), tail, splat<P>(-1));
    return if_negative(x, -size, size);
  }
};

/// Of responses that are 0 or 1.
template <class P>
HWY_INLINE P sign_of(const float* responses) {
  return mul_add(splat_rows<P>(responses), splat<P>(2), splat<P>(-1));
}

struct Logit {
  template <class P>
  HWY_INLINE Terms<P> operator()(const float* responses, const P& predictor) const {
    const P odds = exp_of_minus(abs(predictor));
    const P likelier = splat<P>(1) / (splat<P>(1) + odds);
    const P rarer = odds * likelier;
    const P sign = sign_of<P>(responses);
    const P x = sign * predictor;
    return {min(x, splat<P>(0)), likelier, sign * if_negative(x, likelier, rarer), likelier * rarer};
  }
};

template <class T>
struct Probit {
  NormalLink<T> link;

  template <class P>
  HWY_INLINE Terms<P> operator()(const float* responses, const P& predictor) const {
    const P decay = link.decay(predictor);
    const P power = exp_of_minus(decay);
    const P tail = link.scaled_tail(abs(predictor), power);
    const P sign = sign_of<P>(responses);
    const P x = sign * predictor;
    const P factor = if_negative(x, tail, neg_mul_add(power, tail, splat<P>(1)));
    const P ratio = if_negative(x, splat<P>(1), power) * link.scaled_density(tail) / factor;
    return {if_negative(x, -decay, splat<P>(0)), factor, sign * ratio, ratio * max(ratio + x, splat<P>(0))};
  }
};

// The interval is mirrored so that its far end is the lower one, at −far. If its near end is negative too,
// the decay there is taken out of the probability.
template <class T, class Link>
struct Ordinal {
  const T* constants;
  Link link;

  template <class P>
  HWY_INLINE Terms<P> operator()(const float* responses, const P& predictor) const {
    const P one = splat<P>(1);
    const P below = predictor - look_up_rows<P>(constants, responses);
    const P above = look_up_rows<P>(constants + kLanes, responses) - predictor;
    const P near = min(below, above);
    const P far = max(below, above);
    const P near_decay = link.decay(abs(near));
    const P taken = if_negative(near, near_decay, splat<P>(0));
    const P near_power = exp_of_minus(near_decay);
    const P far_power = exp_of_minus(link.decay(far) - taken);
    const P near_tail = link.scaled_tail(abs(near), near_power);
    const P far_tail = link.scaled_tail(far, far_power * if_negative(near, near_power, one));
    const P factor = max(splat<P>(kLeastFactor<T>),
                         neg_mul_add(far_power, far_tail,
                                     if_negative(near, near_tail, neg_mul_add(near_power, near_tail, one))));
    const P reciprocal = one / factor;
    const P near_ratio = if_negative(near, one, near_power) * link.scaled_density(near_tail) * reciprocal;
    const P far_ratio = far_power * link.scaled_density(far_tail) * reciprocal;
    const P upper = if_negative(below - above, far_ratio, near_ratio);
    const P slope = if_negative(below - above, near_ratio, far_ratio) - upper;
    const P bend = mul_add(near_ratio, link.pull(near, near_tail), far_ratio * link.pull(far, far_tail));
    return {-taken, factor, slope, max(mul_add(slope, slope, bend), splat<P>(0)), upper};
  }
};

// ℓ = y(η − log y) − (exp η − y) is small where yη is not, and so survives in floats. Any constant near log y
// will do, and a float's bits give one.
struct Poisson {
  template <class P>
  HWY_INLINE Terms<P> operator()(const float* responses, const P& predictor) const {
    const P y = splat_rows<P>(responses);
    const P mean = exp_of_minus(-min(predictor, splat<P>(kLargestExponent)));
    P rough_log = splat<P>(0);
    if constexpr (std::is_same_v<typename P::Number, float>) {
      P bits = y;
#pragma GCC unroll 8
      for (auto& part : bits.part)
        part = hn::ConvertTo(P::kTag, hn::BitCast(hn::RebindToSigned<typename P::Tag>(), part));
      rough_log = mul_add(bits, splat<P>(0x1p-23 * std::numbers::ln2), splat<P>(-126.94 * std::numbers::ln2));
    }
    return {mul_add(y, predictor - rough_log, y - mean), splat<P>(1), y - mean, mean};
  }
};

// With p = mean / (mean + shape), ℓ = y log p + shape × log(1 − p).
template <class T>
struct NegativeBinomial {
  const T* constants;

  template <class P>
  HWY_INLINE Terms<P> operator()(const float* responses, const P& predictor) const {
    const P x = predictor - repeat_item<P>(constants + kLanes);
    const P odds = exp_of_minus(abs(x));
    const P logarithm = log_of_one_plus(odds);
    const P likelier = splat<P>(1) / (splat<P>(1) + odds);
    const P rarer = odds * likelier;
    const P y = splat_rows<P>(responses);
    const P shape = repeat_item<P>(constants);
    const P of_shape = -shape * (max(x, splat<P>(0)) + logarithm);
    const P slope = y * if_negative(x, likelier, rarer) - shape * if_negative(x, rarer, likelier);
    return {mul_add(y, min(x, splat<P>(0)) - logarithm, of_shape), splat<P>(1), slope,
            (y + shape) * likelier * rarer, of_shape - slope + y};
  }
};

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
