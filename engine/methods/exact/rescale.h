// Scales a factor's effects and their SD together, with the largest factor's effects integrated out.
//
// If the largest factor is nearly nested in another, its effects pin the other's down, and a variance near
// zero can then move only as far as those effects do. This is the interweaving step (Yu and Meng 2011) that
// frees it. The likelihood is normal in the scale, so that is the proposal, and the prior decides whether it
// is accepted.
#pragma once

#include "engine/methods/exact/scan.h"

namespace crosshatch {

/// For every factor but the largest, whose effects it ignores. It leaves the state's sums out of date.
void rescale_factors(Scan& scan, LaneRandom& random, Team& team);

}  // namespace crosshatch
