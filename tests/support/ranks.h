// Simulation-based calibration (Talts et al. 2018): if the truth is drawn from the prior and the sampler is
// right, the truth's rank among the posterior draws is uniform.
#pragma once

#include <vector>

#include "engine/posterior/posterior.h"

namespace crosshatch::testing {

class Ranks {
 public:
  /// Of eight chains of five draws, less one.
  void add(const Posterior& fitted, const Vector& truth);
  void expect_uniform() const;

 private:
  std::vector<std::vector<int>> counts_;  // by parameter and bin
  Vector sums_;
  double cases_ = 0;
};

}  // namespace crosshatch::testing
