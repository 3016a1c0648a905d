// The work that a scan does for each level of a factor, for eight chains at once.
//
// Level i has n_i observations, whose responses sum to t_i and whose covariates sum to s_i. Its residual e_i
// is the sum over them of y − x'b − (the other factors' effects). With the ratio ρ = σ²/σe² of the factor's
// variance to the residual variance, its weight is w_i = ρ / (1 + n_i ρ).
#pragma once

#include <cstdint>
#include <span>

#include "kernels/lanes.h"
#include "kernels/random.h"

namespace crosshatch::kernels {

/// Rows of covariates, and vectors that multiply them, are padded with zeros to a multiple of this.
inline constexpr std::size_t kCovariateMultiple = 2;

/// A tier is consecutive levels with the same count, and so the same weight.
struct Tier {
  std::uint32_t first;
  std::uint32_t size;
  double count;
};

/// Consecutive tiers. The arrays belong to the whole factor and are indexed by level.
struct LevelBlock {
  std::span<const Tier> tiers;
  const double* response_sums;
  const double* covariate_sums;
  std::size_t stride;
};

/// Turns `residuals`, the other factors' summed effects, into e_i, and writes Σ e_i² for each tier.
/// Returns Σ α_i (2 e_i − n_i α_i): what the current effects take off the residual sum of squares.
Lanes level_residuals(const LevelBlock& block, const Lanes* coefficients, const Lanes* effects,
                      Lanes* residuals, Lanes* tier_squares);

/// Writes Σ w_i s_i e_i to `shift` and Σ w_i s_i s_i' to `gram`. `tier_grams` has, for each tier, the
/// `gram.size()` packed entries of Σ s_i s_i'.
void weighted_level_sums(const LevelBlock& block, const Lanes& ratio, const Lanes* residuals,
                         const double* tier_grams, Lanes* shift, std::span<Lanes> gram);

struct EffectDraw {
  Lanes ratio;
  Lanes residual_variance;
  bool from_prior = false;                    // ignore the data, which is how chains start
  const Lanes* coefficient_change = nullptr;  // since the residuals were computed
  Stream stream;
};

struct EffectSums {
  Lanes squares;    // Σ α_i²
  Lanes explained;  // Σ α_i (2 e_i − n_i α_i)
};

/// Draws α_i ~ N(w_i e_i, σe² w_i), rounded as kernels/grid.h says, and writes Σ s_i α_i to
/// `covariate_products`.
EffectSums draw_effects(const LevelBlock& block, const EffectDraw& draw, const Lanes* residuals,
                        Lanes* effects, Lanes* covariate_products);

struct MarginalTerms {
  Lanes log_determinant;  // Σ log(1 + n_i ρ)
  Lanes explained;        // Σ w_i e_i²
};

/// A tier in another order than its levels'.
struct ListedTier {
  std::uint32_t place;  // of its Σ e_i²
  std::uint32_t size;
  double count;
};

/// The two sums in the likelihood of ρ when the factor's effects are integrated out. It is quickest if tiers
/// of equal size are together.
MarginalTerms marginal_terms(std::span<const ListedTier> tiers, const Lanes* tier_squares,
                             const Lanes& ratio);

/// Sets `out` to `values`, or to zero if there are none. Much faster here than memset.
void assign(const Lanes* values, std::span<Lanes> out);

/// Multiplies each value by its level's weight, where `values` starts at level 0.
void apply_weights(std::span<const Tier> tiers, const Lanes& ratio, Lanes* values);

/// Sets `previous` to `current` + (1 − `weight`) (`previous` − `current`).
void extrapolate(double weight, std::span<const Lanes> current, Lanes* previous);

/// Adds each value to `sums` and its square to `squares`.
void add_moments(std::span<const Lanes> values, Lanes* sums, Lanes* squares);

}  // namespace crosshatch::kernels
