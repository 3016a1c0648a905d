// A Metropolis–Hastings step for the effects α of each level, whose prior is N(0, P⁻¹).
//
// With LL' = H + P, the proposal is α + (Newton's step) + 0.58 L'⁻¹ε. The noise ε is logistic, and the step
// is shortened until no coordinate j moves by more than 1 + 2/L_jj. Without either, a level that is far from
// its mode would refuse every proposal.
#pragma once

#include "kernels/level_runs.h"

namespace crosshatch::kernels {

struct LevelSteps {
  std::size_t levels;
  std::size_t columns;
  const Lanes* precision;  // P
  Lanes* effects;
  Lanes* proposals;
  Lanes* handover;  // two for each level, from the proposal to its test
};

/// `uniforms` has columns + 1 items of eight for each level.
void propose_effects(const LevelSteps& steps, const LevelSums& current, const double* uniforms);

/// Where it accepts a proposal, it takes its effects and its Σℓ and G too, and makes the level's verdict
/// negative.
void test_proposals(const LevelSteps& steps, const LevelSums& current, const LevelSums& proposed,
                    Lanes* verdicts);

}  // namespace crosshatch::kernels
