// Chebyshev acceleration of the scan, at fixed variances (Fox and Parker 2017).
//
// Take a reversible scan whose mean moves an error by G. From states x_0 and x_1 = scan(x_0), let
//
//     x_{t+1} = ω scan(x_t) + (1 − ω) x_{t−1},   with the scan's noise variance multiplied by (2 − ω)/ω.
//
// If x_0 is a draw from the posterior then so is every x_t, for any ω between 0 and 2: by induction x_t and
// x_{t−1} have correlation G, and the variances then add up. The weights decide only how much of x_0 is left.
// With Chebyshev's, a direction that takes κ plain scans to forget takes about √κ, and each is still O(N).
#pragma once

#include "engine/methods/exact/block_scan.h"

namespace crosshatch {

/// Redraws the effects of all factors but the largest, in this many scans. The coefficients and the largest
/// factor's effects are left invalid, so that factor's block must be drawn next.
void accelerated_draw(BlockScan& scan, std::uint32_t scans, const Stream& stream, LaneRandom& random,
                      Team& team);

}  // namespace crosshatch
