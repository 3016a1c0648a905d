#include "kernels/truncated_normal.h"

#include "kernels/normal_tail.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/truncated_normal.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

constexpr double kPeakDensity = 0.3989422804014327;  // 1 / √(2π)
// Each stage is a short loop over one batch, so that the processor overlaps the observations' long chains.
constexpr std::size_t kBatch = 32;

/// P(Z > x) exp(x²/2) for x ≥ 0.
HWY_INLINE Wide scaled_tail(const Wide& x, const TailPolynomial& c) {
  const Wide v = splat(1) / (x + splat(kTailPivot));
  const Wide t = neg_mul_add(splat(2 * kTailPivot), v, splat(1));
  const Wide square = t * t;
  Wide even = splat(c[c.size() - 2]);
  Wide odd = splat(c[c.size() - 1]);
#pragma GCC unroll 8
  for (std::size_t k = c.size() - 2; k > 0; k -= 2) {
    even = mul_add(even, square, splat(c[k - 2]));
    odd = mul_add(odd, square, splat(c[k - 1]));
  }
  return mul_add(odd, t, even) * v;
}

/// Intervals for z − η, mirrored where needed so that lower + upper ≥ 0. Densities and probabilities are
/// divided by exp(−offset), with offset = max(lower, 0)² / 2.
struct Intervals {
  Wide side[kBatch];  // negative where mirrored
  Wide lower[kBatch];
  Wide upper[kBatch];
  Wide offset[kBatch];
  Wide lower_height[kBatch];  // exp(−lower²/2)
  Wide upper_height[kBatch];
  Wide beyond[kBatch];  // P(Z > upper)
  Wide mass[kBatch];
};

HWY_INLINE Wide height_at(const Wide& x, const Wide& offset) {
  constexpr double kNoSubnormals = -300;
  return exp(max(neg_mul_add(splat(0.5) * x, x, offset), splat(kNoSubnormals)));
}

HWY_INLINE void measure(const std::uint8_t* categories, const Lanes* bounds,
                        std::span<const Lanes> predictors, Intervals& out) {
  const TailPolynomial& polynomial = tail_polynomial();
  for (std::size_t i = 0; i < predictors.size(); ++i) {
    const Wide from = load(bounds[categories[i]]) - load(predictors[i]);
    const Wide to = load(bounds[categories[i] + 1]) - load(predictors[i]);
    out.side[i] = from + to;
    out.lower[i] = max(from, splat(0) - to);
    out.upper[i] = max(to, splat(0) - from);
    const Wide near = max(out.lower[i], splat(0));
    out.offset[i] = splat(0.5) * near * near;
    out.lower_height[i] = height_at(out.lower[i], out.offset[i]);
    out.upper_height[i] = height_at(out.upper[i], out.offset[i]);
  }
  for (std::size_t i = 0; i < predictors.size(); ++i) {
    const Wide tail = out.lower_height[i] * scaled_tail(abs(out.lower[i]), polynomial);
    out.beyond[i] = out.upper_height[i] * scaled_tail(out.upper[i], polynomial);
    out.mass[i] = max(if_negative(out.lower[i], splat(1) - tail, tail) - out.beyond[i], splat(1e-100));
  }
}

/// The x ≥ 0 with log P(Z > x) = `target`, to within 5×10⁻⁴ (Abramowitz and Stegun, 26.2.23).
HWY_INLINE Wide rough_quantile(const Wide& target) {
  const Wide s = sqrt(splat(-2) * target);
  const Wide numerator = mul_add(mul_add(splat(0.010328), s, splat(0.802853)), s, splat(2.515517));
  const Wide denominator =
      mul_add(mul_add(mul_add(splat(0.001308), s, splat(0.189269)), s, splat(1.432788)), s, splat(1));
  return max(s - numerator / denominator, splat(0));
}

void truncated_normals(const std::uint8_t* categories, const Lanes* bounds, const Stream& stream,
                       std::uint32_t first_item, std::span<Lanes> values) {
  const TailPolynomial& polynomial = tail_polynomial();
  Intervals in;
  HWY_ALIGN double uniforms[kBatch * kLanes];
  Wide half[kBatch];  // negative where the draw falls below zero
  Wide target[kBatch];
  Wide x[kBatch];
  Wide tail[kBatch];
  for (std::size_t done = 0; done < values.size(); done += kBatch) {
    const std::span<Lanes> batch = values.subspan(done, HWY_MIN(kBatch, values.size() - done));
    measure(categories + done, bounds, batch, in);
    fill_lane_uniforms(stream, first_item + static_cast<std::uint32_t>(done),
                       {uniforms, round_up(batch.size() * kLanes, kRandomBatch)});
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const Wide above = mul_add(load(uniforms + i * kLanes), in.mass[i], in.beyond[i]);
      half[i] = if_negative(in.lower[i], splat(0.5) - above, splat(1));
      target[i] = log(if_negative(half[i], splat(1) - above, above)) - in.offset[i];
    }
    for (std::size_t i = 0; i < batch.size(); ++i) x[i] = rough_quantile(target[i]);
    for (std::size_t i = 0; i < batch.size(); ++i) tail[i] = scaled_tail(x[i], polynomial);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      // One step of Halley's method on log P(Z > x), whose slope is −hazard, cubes the error.
      const Wide hazard = splat(kPeakDensity) / tail[i];
      const Wide excess = neg_mul_add(splat(0.5) * x[i], x[i], log(tail[i])) - target[i];
      x[i] = x[i] + excess / mul_add(splat(0.5) * excess, hazard - x[i], hazard);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const Wide z = min(max(if_negative(half[i], splat(0) - x[i], x[i]), in.lower[i]), in.upper[i]);
      add_to(if_negative(in.side[i], splat(0) - z, z), batch[i]);
    }
  }
}

void category_terms(const std::uint8_t* categories, const Lanes* bounds, std::span<const Lanes> predictors,
                    CategoryTerms* terms) {
  Intervals in;
  for (std::size_t done = 0; done < predictors.size(); done += kBatch) {
    const std::span<const Lanes> batch = predictors.subspan(done, HWY_MIN(kBatch, predictors.size() - done));
    measure(categories + done, bounds, batch, in);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const Wide scale = splat(kPeakDensity) / in.mass[i];
      const Wide near = scale * in.lower_height[i];
      const Wide far = scale * in.upper_height[i];
      const Wide near_curvature = near * (near - in.lower[i]);
      const Wide far_curvature = far * (far + in.upper[i]);
      CategoryTerms& sum = terms[categories[done + i]];
      add_to(log(in.mass[i]) - in.offset[i], sum.log_likelihood);
      add_to(splat(0) - if_negative(in.side[i], far, near), sum.lower_slope);
      add_to(if_negative(in.side[i], near, far), sum.upper_slope);
      add_to(if_negative(in.side[i], far_curvature, near_curvature), sum.lower_curvature);
      add_to(if_negative(in.side[i], near_curvature, far_curvature), sum.upper_curvature);
      add_to(splat(0) - near * far, sum.cross_curvature);
    }
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(truncated_normals);
HWY_EXPORT(category_terms);

void draw_truncated_normals(const std::uint8_t* categories, const Lanes* bounds, const Stream& stream,
                            std::uint32_t first_item, std::span<Lanes> values) {
  HWY_DYNAMIC_DISPATCH(truncated_normals)(categories, bounds, stream, first_item, values);
}

void add_category_terms(const std::uint8_t* categories, const Lanes* bounds,
                        std::span<const Lanes> predictors, CategoryTerms* terms) {
  HWY_DYNAMIC_DISPATCH(category_terms)(categories, bounds, predictors, terms);
}

}  // namespace crosshatch::kernels
#endif
