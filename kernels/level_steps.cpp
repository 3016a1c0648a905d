#include "kernels/level_steps.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/level_steps.cpp"
#include <hwy/foreach_target.h>

#include "kernels/small_matrices-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

constexpr double kNoiseScale = 0.58;  // gives a logistic variable about the shape of a standard normal one

/// What a proposal from one point is built on. `kColumns` is 0 for any number.
template <std::size_t kColumns>
struct Expansion {
  static constexpr std::size_t kSize = kColumns > 0 ? kColumns : kMaxBlockColumns;
  Wide lower[kSize * kSize];
  Wide centre[kSize];
  Wide log_density;

  HWY_INLINE Expansion(std::size_t q, const Lanes* precision, const Lanes* effects, const LevelSums& sums) {
    log_density = load(*sums.log_likelihoods);
    Wide step[kSize];
    for (std::size_t j = 0; j < q; ++j) {
      Wide pull = load(precision[j * q]) * load(effects[0]);
      for (std::size_t k = 1; k < q; ++k) pull = mul_add(load(precision[j * q + k]), load(effects[k]), pull);
      log_density = neg_mul_add(splat(0.5) * pull, load(effects[j]), log_density);
      step[j] = load(sums.slopes[j]) - pull;
      for (std::size_t k = 0; k <= j; ++k)
        lower[j * q + k] = load(sums.curvatures[j * q + k]) + load(precision[j * q + k]);
    }
    cholesky(q, lower);
    solve_lower(q, lower, step);
    solve_upper(q, lower, step);
    Wide share = splat(1);
    for (std::size_t j = 0; j < q; ++j)
      share = min(share, mul_add(splat(2), lower[j * q + j], splat(1)) / abs(step[j]));
    for (std::size_t j = 0; j < q; ++j) centre[j] = mul_add(share, step[j], load(effects[j]));
  }
};

// The handover is the log density here, and the proposal's density times a uniform number.
template <std::size_t kColumns>
void propose_with(const LevelSteps steps, const LevelSums current, const double* uniforms) {
  const std::size_t q = kColumns > 0 ? kColumns : steps.columns;
  for (std::size_t level = 0; level < steps.levels; ++level, uniforms += (q + 1) * kLanes) {
    const Expansion<kColumns> here(q, steps.precision, steps.effects + level * q, current.from(level, q));
    Wide noise[here.kSize];
    Wide flow = load(uniforms + q * kLanes) / inverse_determinant(q, here.lower);
    for (std::size_t j = 0; j < q; ++j) {
      const Wide uniform = load(uniforms + j * kLanes);
      noise[j] = splat(kNoiseScale) * log(uniform / (splat(1) - uniform));
      flow = flow * uniform * (splat(1) - uniform);
    }
    solve_upper(q, here.lower, noise);
    for (std::size_t j = 0; j < q; ++j) store(here.centre[j] + noise[j], steps.proposals[level * q + j]);
    store(here.log_density, steps.handover[2 * level]);
    store(flow, steps.handover[2 * level + 1]);
  }
}

// The logistic density is e/(1 + e)² with e = exp −|ε|. A NaN gives a verdict that is not negative.
template <std::size_t kColumns>
void test_with(const LevelSteps steps, const LevelSums current, const LevelSums proposed, Lanes* verdicts) {
  const std::size_t q = kColumns > 0 ? kColumns : steps.columns;
  for (std::size_t level = 0; level < steps.levels; ++level) {
    const Expansion<kColumns> there(q, steps.precision, steps.proposals + level * q, proposed.from(level, q));
    Wide noise[there.kSize];
    for (std::size_t j = 0; j < q; ++j) noise[j] = load(steps.effects[level * q + j]) - there.centre[j];
    times_upper(q, there.lower, noise);
    Wide loss = load(steps.handover[2 * level]) - there.log_density;
    Wide flow = load(steps.handover[2 * level + 1]) * inverse_determinant(q, there.lower);
    for (std::size_t j = 0; j < q; ++j) {
      const Wide distance = abs(noise[j]) * splat(1 / kNoiseScale);
      const Wide root = splat(1) + exp(-min(distance, splat(40)));
      loss = loss + distance;
      flow = flow * root * root;
    }
    const Wide verdict = loss + log(flow);
    store(verdict, verdicts[level]);
    store(if_negative(verdict, load(proposed.log_likelihoods[level]), load(current.log_likelihoods[level])),
          current.log_likelihoods[level]);
    for (std::size_t at = level * q; at < (level + 1) * q; ++at) {
      store(if_negative(verdict, load(steps.proposals[at]), load(steps.effects[at])), steps.effects[at]);
      store(if_negative(verdict, load(proposed.slopes[at]), load(current.slopes[at])), current.slopes[at]);
    }
  }
}

void proposals_of(const LevelSteps& steps, const LevelSums& current, const double* uniforms) {
  (steps.columns == 1 ? propose_with<1> : propose_with<0>)(steps, current, uniforms);
}

void verdicts_of(const LevelSteps& steps, const LevelSums& current, const LevelSums& proposed,
                 Lanes* verdicts) {
  (steps.columns == 1 ? test_with<1> : test_with<0>)(steps, current, proposed, verdicts);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(proposals_of);
HWY_EXPORT(verdicts_of);

void propose_effects(const LevelSteps& steps, const LevelSums& current, const double* uniforms) {
  HWY_DYNAMIC_DISPATCH(proposals_of)(steps, current, uniforms);
}

void test_proposals(const LevelSteps& steps, const LevelSums& current, const LevelSums& proposed,
                    Lanes* verdicts) {
  HWY_DYNAMIC_DISPATCH(verdicts_of)(steps, current, proposed, verdicts);
}

}  // namespace crosshatch::kernels
#endif
