// Moves all of θ at once, with the effects carried along.
#pragma once

#include "engine/methods/glmm/metric.h"

namespace crosshatch {

class JointMove {
 public:
  /// The setting and the passes must outlive it.
  JointMove(const GlmmSetting& setting, RowPasses& passes);

  /// Takes this share of a new guide and a new metric from the state. That is for warm-up only.
  void learn(NormalModel& model, const GlmmState& state, const LikelihoodSums& sums, double share,
             Team& team);

  /// Takes a Newton step, shortened in each lane until it leads uphill. Returns whether the chains were
  /// already about as near the top as chance allows.
  bool climb(GlmmState& state, LikelihoodSums& sums, Team& team);

  /// One Hamiltonian trajectory of so many steps, which would be exact for a normal target with the metric's
  /// curvature. Returns the mean probability of acceptance.
  double draw(std::uint32_t steps, GlmmState& state, LikelihoodSums& sums, LaneRandom& random, Team& team);

  void archive(Archive& archive);

 private:
  [[nodiscard]] LaneVector force_at(const CarriedTarget::Point& point) const;

  const GlmmSetting& setting_;
  Guide guide_;
  CarriedTarget target_;
  Metric metric_;
};

}  // namespace crosshatch
