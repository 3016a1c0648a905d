// Convergence diagnostics of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), equal to those of the R
// package posterior. A figure that the draws cannot give, because they are too few or constant, is NaN.
#pragma once

#include "engine/posterior/distribution.h"

namespace crosshatch {

struct Diagnostics {
  double rhat;
  double ess_bulk;
  double ess_tail;
  double mcse_mean;
  bool settling = false;   // the first draws are unlike the rest, so warm-up was too short
  bool separated = false;  // each chain mixes well, but in one of several modes
};

/// `draws` lists chain after chain, and `pooled` is their distribution.
Diagnostics diagnose(const Vector& draws, std::size_t chains, const Distribution& pooled);

}  // namespace crosshatch
