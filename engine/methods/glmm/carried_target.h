// The log posterior as a function of θ alone, with the effects carried along as kernels/carried_effects.h
// describes. That imitates integrating them out.
//
// θ is the coefficients, the likelihood's coordinates, and each factor's covariance coordinates.
#pragma once

#include "engine/methods/glmm/normal_model.h"
#include "kernels/carried_effects.h"

namespace crosshatch {

class CarriedTarget {
 public:
  struct Point {
    LaneVector position;
    LaneVector slope;
    LaneVector rates;  // how fast each coordinate changes the predictors, or a logarithm
    Lanes log_density;
  };

  /// All three must outlive it.
  CarriedTarget(const GlmmSetting& setting, const Guide& guide, RowPasses& passes);

  [[nodiscard]] std::size_t size() const { return starts_.back(); }

  /// Finds the z that the state has under the guide as it now is. They hold until the next call.
  Point anchor(const GlmmState& state, const LikelihoodSums& sums, Team& team);
  /// Takes one pass over the rows.
  Point at(LaneVector position, Team& team);
  /// Copies the state and the sums of the last `at` in the lanes where the verdict is negative.
  void keep(const Lanes& verdict, GlmmState& state, LikelihoodSums& sums, Team& team) const;

 private:
  template <class Body>
  void for_blocks(std::size_t factor, Team& team, const Body& body) const;
  [[nodiscard]] kernels::CarriedLevels levels_in(const Block& block, std::size_t factor,
                                                 const GlmmState& state) const;
  void find_pulls(const Block& block, std::size_t factor, const GlmmState& state);

  Point assess(LaneVector position, const GlmmState& state, const LikelihoodSums& sums, Team& team);
  void add_coefficient_terms(const GlmmState& state, const LikelihoodSums& sums, Point& point) const;
  void add_own_terms(const GlmmState& state, const LikelihoodSums& sums, Point& point) const;
  void add_factor_terms(std::size_t factor, const GlmmState& state, const LikelihoodSums& sums, Point& point,
                        Team& team);

  const GlmmSetting& setting_;
  const Guide& guide_;
  RowPasses& passes_;
  std::vector<std::size_t> starts_;  // of each factor's coordinates in θ, and its end

  std::vector<std::vector<CovarianceCoordinates::Point>> covariances_;  // by factor and lane
  LevelValues standard_;
  LevelValues pulls_;
  LevelValues pull_slopes_;
  GlmmState trial_;
  LikelihoodSums trial_sums_;
};

}  // namespace crosshatch
