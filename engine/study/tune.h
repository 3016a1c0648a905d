// Zhang and Li's grid search: the step sizes whose draws are closest, in W2, to those of an exact sampler.
//
// The grid multiplies the automatic sizes. Parameters hardly affect each other's best size, so one run for
// each multiplier serves them all, and one more run checks the combination of each parameter's best.
#pragma once

#include "engine/schedule/fit.h"
#include "engine/schedule/output.h"

namespace crosshatch {

struct TuningTrial {
  Vector step_sizes;
  Vector distances;  // W2 in posterior SDs; empty if the run diverged
};

struct Tuning {
  Names parameters;
  Vector multipliers;
  std::vector<TuningTrial> trials;  // one for each multiplier
  TuningTrial best;
  MethodOptions settings;  // of the subsets
};

/// `fit` has the one method to tune.
Tuning tune(const Fit& fit, const Vector& multipliers, Monitor& monitor);

}  // namespace crosshatch
