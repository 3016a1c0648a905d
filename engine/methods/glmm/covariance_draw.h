// Draws a factor's covariance given its effects, one correlated block at a time.
//
// The proposal is the inverse Wishart posterior under the prior det Σ^(−(d + 1)/2). The true prior over that
// one is Π p(log σ_j²) × det R^(η − 1 + (d + 1)/2), for the correlations R and LKJ's shape η.
#pragma once

#include "engine/linear/lane_algebra.h"
#include "engine/store/effect_basis.h"

namespace crosshatch {

void draw_covariance(const EffectBasis& basis, std::span<const VariancePrior> priors, double lkj_shape,
                     std::span<const Lanes> effects, LaneVector& root, LaneRandom& random);

}  // namespace crosshatch
