// Draws a factor's covariance, and σe with it, by one Hamiltonian trajectory (Neal 2011) in each lane.
//
// The mass matrix is Fisher's information. Each chain tunes it and its step size by itself, during warm-up
// only. The first iterations take a Newton step with noise instead, always accepted, which brings a far start
// home quickly.
#pragma once

#include <array>

#include "engine/base/archive.h"
#include "engine/methods/slopes/covariance_coordinates.h"
#include "engine/methods/slopes/covariance_likelihood.h"

namespace crosshatch {

class CovarianceMove {
 public:
  /// The coordinates must outlive it.
  CovarianceMove(const CovarianceCoordinates& coordinates, bool moves_residual, std::uint32_t warmup);

  /// `root` is σeΛ.
  void operator()(const CovarianceLikelihood& likelihood, std::uint32_t iteration, LaneVector& root,
                  Lanes& residual_variance, LaneRandom& random);

  void archive(Archive& archive) { archive(metrics_, whiteners_, averaged_, log_step_, mean_log_step_); }

 private:
  /// Expands the lanes' positions, completes their slopes, and returns their log densities if they are
  /// `wanted`.
  Lanes evaluate(const CovarianceLikelihood& likelihood, bool wanted);
  void update_metrics(const CovarianceLikelihood& likelihood, std::uint32_t iteration);
  void push(std::size_t lane, double step);
  void advance(std::size_t lane, double step);
  void newton_step(LaneRandom& random);
  /// Returns each lane's log odds of acceptance.
  Lanes follow_trajectory(const CovarianceLikelihood& likelihood, const Lanes& start, LaneRandom& random);
  void tune_step(std::uint32_t iteration, const Lanes& log_odds);

  const CovarianceCoordinates& coordinates_;
  std::size_t size_;  // of those that move
  std::uint32_t warmup_;
  std::uint32_t newton_steps_;

  std::vector<Matrix> metrics_;
  std::vector<Matrix> whiteners_;  // L⁻¹, where LL' is the metric
  double averaged_ = 0;            // the metrics in their mean so far
  Lanes log_step_;
  Lanes mean_log_step_;

  std::vector<CovarianceCoordinates::Point> points_;
  std::vector<Vector> momenta_;
  LaneVector root_;
};

}  // namespace crosshatch
