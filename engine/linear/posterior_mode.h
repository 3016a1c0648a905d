// The mode of the log variances' marginal posterior, the coefficients that go with it, and the curvature
// there.
#pragma once

#include "engine/model/prior.h"
#include "engine/store/store.h"

namespace crosshatch {

struct PosteriorMode {
  Vector theta;  // (b, log variances) on the working scale
  Matrix curvature;
  bool converged = false;
};

PosteriorMode find_posterior_mode(const Store& store, const std::vector<VariancePrior>& priors);

}  // namespace crosshatch
