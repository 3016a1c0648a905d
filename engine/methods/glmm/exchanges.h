// Draws that change no row's predictor, and so need no pass over the rows. They trade coefficients against
// effects and coarse effects against fine ones, and draw each covariance given its effects.
#pragma once

#include "engine/methods/glmm/level_directions.h"
#include "engine/methods/glmm/state.h"

namespace crosshatch {

struct GlmmSetting;

class Exchanges {
 public:
  Exchanges(const Dataset& data, const Matrix& prior_precision);

  void draw(const GlmmSetting& setting, GlmmState& state, const Stream& stream, LaneRandom& random) const;

  /// A column of effects that two nested factors both have.
  struct SharedColumn {
    const Nesting* nesting;
    std::size_t coarse;
    std::size_t fine;
  };

 private:
  std::vector<LevelDirections> directions_;
  std::vector<SharedColumn> shared_;
};

}  // namespace crosshatch
