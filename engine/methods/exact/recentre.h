// The interweaving step for nested factors (Yu and Meng 2011).
//
// Given the lecturers' effects, the data pin each department's effect down, so the two creep along together.
// Holding each lecturer's total μ = α + γ fixed instead leaves a one-way model μ ~ N(γ, σ²) for the
// departments, in which γ and both variances move freely. The fitted values do not change.
#pragma once

#include "engine/methods/exact/scan.h"

namespace crosshatch {

void recentre(const Nesting& nesting, Scan& scan, LaneRandom& random, bool with_variances = true);

}  // namespace crosshatch
