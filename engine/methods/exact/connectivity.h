// Chooses the kind of step by measuring the design. Row counts do not predict it.
//
// Without its noise, a scan takes every lane towards the same point, and what is left of the lanes'
// differences shows how slowly the sampler forgets. The lanes start from the prior, so even one slow
// direction among a million begins with a squared length near 1. Nothing here depends on the seed or on
// timing.
#pragma once

#include "engine/methods/exact/collapsed_step.h"

namespace crosshatch {

/// `wanted` is "auto" or empty, or the name of a kind.
StepKind choose_step(const std::shared_ptr<const ScanSetting>& setting, const std::string& wanted);

}  // namespace crosshatch
