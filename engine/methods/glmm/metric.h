// The curvature M of a carried target, by which moves of θ are scaled.
#pragma once

#include "engine/base/archive.h"
#include "engine/methods/glmm/carried_target.h"

namespace crosshatch {

class Metric {
 public:
  explicit Metric(std::size_t size);

  /// Moves this share of the way to the curvature at a point. The coefficients' block is the guide's, and the
  /// rest comes from differences of slopes, with another coordinate in each lane.
  void learn(const GlmmSetting& setting, const Guide& guide, CarriedTarget& target,
             const CarriedTarget::Point& point, double share, Team& team);

  /// With LL' = M, these are L⁻¹ slope and L'⁻¹ velocity. Between them a posterior SD is about 1.
  [[nodiscard]] LaneVector whiten(const LaneVector& slope) const { return times(1, whitener_, slope); }
  [[nodiscard]] LaneVector displacement(const LaneVector& velocity) const {
    return times(1, transposed_, velocity);
  }

  void archive(Archive& archive) { archive(curvature_, whitener_, transposed_); }

 private:
  void factorise(std::size_t coefficients);

  Matrix curvature_;
  Matrix whitener_;
  Matrix transposed_;
};

}  // namespace crosshatch
