// Effects that follow the other parameters as their conditional posterior would.
//
// Suppose that a level's log likelihood were ρ'α − α'hα/2, with the prior α = Λu and u ~ N(0, I). With LL' =
// I + Λ'hΛ and K = ΛL'⁻¹, its posterior would be α = K(K'ρ + z) with z ~ N(0, I). Whatever the likelihood is,
// that is a change of variables, which adds −u'u/2 − log det L to the log density.
#pragma once

#include <cstddef>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

struct CarriedLevels {
  std::size_t levels;
  std::size_t columns;
  const double* curvatures;  // h
  const Lanes* pulls;        // ρ
  const Lanes* root;         // Λ
};

/// From α to z, and back.
void standardise_effects(const CarriedLevels& levels, const Lanes* inverse_root, const Lanes* effects,
                         Lanes* standard);
void carry_effects(const CarriedLevels& levels, const Lanes* standard, Lanes* effects);

/// Returns what the levels add to the log density. Given the likelihood's slopes G in α, it writes the slopes
/// of the whole at fixed z: in each ρ, and in Λ.
Lanes carried_slopes(const CarriedLevels& levels, const Lanes* standard, const Lanes* effect_slopes,
                     Lanes* pull_slopes, Lanes* root_slope);

}  // namespace crosshatch::kernels
