// The state of eight chains of a model that is not Gaussian, and what a pass over the rows says of it.
#pragma once

#include "engine/linear/lane_algebra.h"
#include "engine/store/store.h"

namespace crosshatch {

struct GlmmState {
  LaneVector coefficients;        // padded to the store's stride
  LaneVector own;                 // the likelihood's coordinates
  std::vector<LaneVector> roots;  // each factor's covariance is ΛΛ'
  LevelValues effects;            // a level's are consecutive
};

/// The log likelihood and its slopes. A move that changes no predictor leaves them true.
struct LikelihoodSums {
  Lanes value;
  LaneVector coefficients;  // padded likewise
  LaneVector own;           // by class,
  LaneVector predictor;     // as in `Likelihood::ClassSlopes`
  LevelValues effects;
};

}  // namespace crosshatch
