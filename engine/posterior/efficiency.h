// W2 against CPU time, as in Zhang and Li's efficiency figures: the distance from the latest 500 draws of one
// chain, warm-up included, to the reference's pooled draws.
#pragma once

#include "engine/posterior/posterior.h"

namespace crosshatch {

struct EfficiencyCurve {
  std::string method;
  Vector draws;  // how many the chain had made at each point
  Vector cpu_seconds;
  std::vector<Vector> distances;  // by parameter and point
};

/// One curve for each result that has draws, at points spaced evenly in log time.
std::vector<EfficiencyCurve> efficiency_curves(const std::vector<Posterior>& results,
                                               const std::string& reference);

/// Makes `mean`, a mean of `count` − 1 sets of curves, the mean of those and `curves`.
void add_to_mean(const std::vector<EfficiencyCurve>& curves, double count,
                 std::vector<EfficiencyCurve>& mean);

}  // namespace crosshatch
