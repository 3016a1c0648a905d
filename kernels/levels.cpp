#include "kernels/levels.h"

#include "kernels/grid.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/levels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/covariates-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

HWY_INLINE Wide weight_of(const Tier& tier, const Wide& ratio) {
  return ratio / mul_add(splat(tier.count), ratio, splat(1));
}

void residuals_of(const LevelBlock& block, const Lanes* coefficients, const Lanes* effects, Lanes* residuals,
                  Lanes* tier_squares, Lanes& explained_out) {
  const auto [tiers, response_sums, covariate_sums, stride] = block;
  Wide explained = splat(0);
  for (const Tier tier : tiers) {
    Wide squares = splat(0);
    for (std::size_t i = tier.first; i < tier.first + tier.size; ++i) {
      const Wide e = splat(response_sums[i]) -
                     add_product(load(residuals[i]), covariate_sums + i * stride, coefficients, stride);
      const Wide effect = load(effects[i]);
      store(e, residuals[i]);
      squares = mul_add(e, e, squares);
      explained = mul_add(effect, neg_mul_add(splat(tier.count), effect, e + e), explained);
    }
    store(squares, *tier_squares++);
  }
  store(explained, explained_out);
}

// Most tiers are short, so their weights and their weighted residuals are collected for longer loops.
void weighted_sums(const LevelBlock& block, const Lanes& ratio, const Lanes* residuals,
                   const double* tier_grams, Lanes* shift, std::span<Lanes> gram) {
  constexpr std::size_t kTiers = 16;
  constexpr std::size_t kLevels = 64;
  const auto [tiers, response_sums, covariate_sums, stride] = block;
  for (std::size_t j = 0; j < stride; ++j) store(splat(0), shift[j]);
  for (Lanes& entry : gram) store(splat(0), entry);
  Lanes weights[kTiers];
  Lanes weighted[kLevels];
  std::size_t first = tiers.front().first;  // the level of weighted[0]
  for (std::size_t done = 0; done < tiers.size(); done += kTiers) {
    const std::size_t count = HWY_MIN(kTiers, tiers.size() - done);
    for (std::size_t g = 0; g < count; ++g) store(weight_of(tiers[done + g], load(ratio)), weights[g]);
    add_transposed_panel(tier_grams + done * gram.size(), gram.size(), {weights, count}, gram);
    for (std::size_t g = 0; g < count; ++g) {
      const Tier tier = tiers[done + g];
      for (std::size_t i = tier.first; i < tier.first + tier.size; ++i) {
        store(load(weights[g]) * load(residuals[i]), weighted[i - first]);
        if (i + 1 - first < kLevels) continue;
        add_transposed_product(covariate_sums + first * stride, stride, weighted, shift);
        first += kLevels;
      }
    }
  }
  add_transposed_product(covariate_sums + first * stride, stride,
                         {weighted, tiers.back().first + tiers.back().size - first}, shift);
}

void effects_of(const LevelBlock& block, const EffectDraw& draw, const Lanes* residuals, Lanes* effects,
                Lanes* covariate_products, EffectSums& sums) {
  constexpr std::size_t kBatchLevels = 64;
  const auto [tiers, response_sums, covariate_sums, stride] = block;
  const std::size_t first = tiers.front().first;
  const std::size_t end = tiers.back().first + tiers.back().size;
  const Lanes* change = draw.coefficient_change;
  HWY_ALIGN float normals[kBatchLevels * kLanes];
  Wide squares = splat(0);
  Wide explained = splat(0);
  for (const Tier tier : tiers) {
    const Wide weight = draw.from_prior ? load(draw.ratio) : weight_of(tier, load(draw.ratio));
    const Wide spread = sqrt(weight * load(draw.residual_variance));
    const Wide pull = draw.from_prior ? splat(0) : weight;
    // Adding this and taking it off again leaves no finer digits than the grid's.
    const Wide rounder = if_negative(spread - splat(kLeastSdToRound), splat(0), splat(0x1.8p52 * kGridStep));
    for (std::size_t i = tier.first; i < tier.first + tier.size; ++i) {
      const std::size_t slot = (i - first) % kBatchLevels;
      if (slot == 0) {
        const std::size_t wanted = round_up(HWY_MIN(kBatchLevels, end - i) * kLanes, kRandomBatch);
        fill_lane_normals(draw.stream, static_cast<std::uint32_t>(i), {normals, wanted});
      }
      Wide e = load(residuals[i]);
      if (change != nullptr) e = e - add_product(splat(0), covariate_sums + i * stride, change, stride);
      const Wide effect = mul_add(pull, e, spread * promote(normals + slot * kLanes)) + rounder - rounder;
      store(effect, effects[i]);
      squares = mul_add(effect, effect, squares);
      explained = mul_add(effect, neg_mul_add(splat(tier.count), effect, e + e), explained);
    }
  }
  store(squares, sums.squares);
  store(explained, sums.explained);
  for (std::size_t j = 0; j < stride; ++j) store(splat(0), covariate_products[j]);
  add_transposed_product(covariate_sums + first * stride, stride, {effects + first, end - first},
                         covariate_products);
}

// Logarithms and divisions cost most, so tiers of one size share them: their fractions get a common
// denominator.
void marginal(std::span<const ListedTier> tiers, const Lanes* tier_squares, const Lanes& ratio_in,
              MarginalTerms& terms) {
  constexpr std::size_t kFactorsInProduct = 10;  // each is below 10^25
  const Wide ratio = load(ratio_in);
  Wide log_determinant = splat(0);
  Wide explained = splat(0);
  for (std::size_t t = 0; t < tiers.size();) {
    const std::uint32_t size = tiers[t].size;
    Wide numerator = splat(0);
    Wide product = splat(1);
    for (const std::size_t end = HWY_MIN(t + kFactorsInProduct, tiers.size());
         t < end && tiers[t].size == size; ++t) {
      const Wide inflation = mul_add(splat(tiers[t].count), ratio, splat(1));
      numerator = mul_add(numerator, inflation, load(tier_squares[tiers[t].place]) * product);
      product = product * inflation;
    }
    explained = explained + numerator / product;
    log_determinant = mul_add(splat(size), log(product), log_determinant);
  }
  store(log_determinant, terms.log_determinant);
  store(explained * ratio, terms.explained);
}

void copy_or_zero(const Lanes* values, std::span<Lanes> out) {
  const Lanes zero;
  for (std::size_t i = 0; i < out.size(); ++i) store(load(values != nullptr ? values[i] : zero), out[i]);
}

void weighted(std::span<const Tier> tiers, const Lanes& ratio, Lanes* values) {
  for (const Tier tier : tiers) {
    const Wide weight = weight_of(tier, load(ratio));
    for (std::size_t i = tier.first; i < tier.first + tier.size; ++i)
      store(weight * load(values[i]), values[i]);
  }
}

void extrapolated(double weight, std::span<const Lanes> current, Lanes* previous) {
  for (std::size_t i = 0; i < current.size(); ++i)
    store(mul_add(splat(1 - weight), load(previous[i]) - load(current[i]), load(current[i])), previous[i]);
}

void moments(std::span<const Lanes> values, Lanes* sums, Lanes* squares) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Wide value = load(values[i]);
    add_to(value, sums[i]);
    store(mul_add(value, value, load(squares[i])), squares[i]);
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(residuals_of);
HWY_EXPORT(weighted_sums);
HWY_EXPORT(effects_of);
HWY_EXPORT(marginal);
HWY_EXPORT(copy_or_zero);
HWY_EXPORT(weighted);
HWY_EXPORT(extrapolated);
HWY_EXPORT(moments);

Lanes level_residuals(const LevelBlock& block, const Lanes* coefficients, const Lanes* effects,
                      Lanes* residuals, Lanes* tier_squares) {
  Lanes explained;
  HWY_DYNAMIC_DISPATCH(residuals_of)(block, coefficients, effects, residuals, tier_squares, explained);
  return explained;
}

void weighted_level_sums(const LevelBlock& block, const Lanes& ratio, const Lanes* residuals,
                         const double* tier_grams, Lanes* shift, std::span<Lanes> gram) {
  HWY_DYNAMIC_DISPATCH(weighted_sums)(block, ratio, residuals, tier_grams, shift, gram);
}

EffectSums draw_effects(const LevelBlock& block, const EffectDraw& draw, const Lanes* residuals,
                        Lanes* effects, Lanes* covariate_products) {
  EffectSums sums;
  HWY_DYNAMIC_DISPATCH(effects_of)(block, draw, residuals, effects, covariate_products, sums);
  return sums;
}

MarginalTerms marginal_terms(std::span<const ListedTier> tiers, const Lanes* tier_squares,
                             const Lanes& ratio) {
  MarginalTerms terms;
  HWY_DYNAMIC_DISPATCH(marginal)(tiers, tier_squares, ratio, terms);
  return terms;
}

void assign(const Lanes* values, std::span<Lanes> out) { HWY_DYNAMIC_DISPATCH(copy_or_zero)(values, out); }

void apply_weights(std::span<const Tier> tiers, const Lanes& ratio, Lanes* values) {
  HWY_DYNAMIC_DISPATCH(weighted)(tiers, ratio, values);
}

void extrapolate(double weight, std::span<const Lanes> current, Lanes* previous) {
  HWY_DYNAMIC_DISPATCH(extrapolated)(weight, current, previous);
}

void add_moments(std::span<const Lanes> values, Lanes* sums, Lanes* squares) {
  HWY_DYNAMIC_DISPATCH(moments)(values, sums, squares);
}

}  // namespace crosshatch::kernels
#endif
