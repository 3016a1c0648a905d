// Updates a factor's variance with its effects integrated out. That mixes well where the plain Gibbs update
// does not: for a variance near zero, and for levels with one or two observations.
//
// With ρ = σ²/σe² and residuals whose sum in level i is e_i, the log likelihood is
//   −½ [N log σe² + Σ log(1 + n_i ρ) + S(ρ)/σe²],   S(ρ) = (sum of squared residuals) − Σ ρ e_i² / (1 + n_i
//   ρ).
// ρ is slice-sampled (Neal 2003) with σe² integrated out too, and σe² is then drawn given ρ. That needs
// priors that do not involve σe², so they are taken at σe² = S(ρ)/N, and a Metropolis step corrects the
// difference. The slice is in ±asinh √(mean count × ρ), which is like σ near zero and like log σ far from it,
// so that the posterior has no long tail at either end.
#pragma once

#include <span>

#include "engine/model/prior.h"
#include "kernels/levels.h"

namespace crosshatch {

struct OneWayResiduals {
  std::span<const kernels::ListedTier> tiers;
  const Lanes* tier_squares;  // Σ e_i² in each tier
  Lanes total_squares;
};

void update_variance_marginally(const OneWayResiduals& residuals, const VariancePrior& prior,
                                const VariancePrior& residual_prior, Lanes& variance,
                                Lanes& residual_variance, LaneRandom& random);

}  // namespace crosshatch
