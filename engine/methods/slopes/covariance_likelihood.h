// The likelihood of one factor's Λ and of σe, with its effects integrated out and all else given.
#pragma once

#include <vector>

#include "engine/methods/exact/block_scan.h"
#include "engine/store/effect_information.h"

namespace crosshatch {

struct CovarianceLikelihood {
  kernels::GramTiers tiers;
  const Lanes* scatters;  // Σ rr' of each tier
  Lanes squares;          // of the residuals without this factor
  double observations;
  Team& team;

  struct Terms {
    Lanes value;
    LaneVector root_slope;
    Lanes residual_slope;  // in log σe
  };

  /// The value is left out unless `with_value`.
  [[nodiscard]] Terms at(const LaneVector& root, const Lanes& log_sd, bool with_value) const;
  [[nodiscard]] EffectInformation information(const LaneVector& root) const;
};

/// Roughly, for one pass over these tiers.
double tier_nanoseconds(const kernels::GramTiers& tiers);

}  // namespace crosshatch
