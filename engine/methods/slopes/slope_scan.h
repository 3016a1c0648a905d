// The conditional updates of a model with slopes or weights. kernels/covariance_terms.h has the notation.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/base/archive.h"
#include "engine/methods/slopes/covariance_coordinates.h"
#include "engine/methods/slopes/covariance_likelihood.h"

namespace crosshatch {

/// What all of a job's scans share.
struct SlopeSetting {
  SlopeSetting(const Dataset& dataset, const std::vector<VariancePrior>& priors);

  const Dataset& data;
  const SlopeStore& slopes;
  VariancePrior residual_prior;
  CoefficientPrior coefficient_prior;
  Matrix gram;  // the store's, padded
  std::vector<CovarianceCoordinates> coordinates;
  Ratios rough_ratios;
};

class SlopeScan final : public BlockScan {
 public:
  /// Changes a root σeΛ, and perhaps the residual variance. An empty one changes nothing.
  using Move = std::function<void(const CovarianceLikelihood&, LaneVector& root, Lanes& residual_variance)>;

  explicit SlopeScan(std::shared_ptr<const SlopeSetting> setting);

  /// Draws a starting point that is more spread out than the posterior.
  void disperse(const Stream& stream);

  /// Moves a factor's covariance with its effects integrated out, and then draws its block.
  void draw_collapsed(std::size_t factor, const Move& move, const Stream& stream, LaneRandom& random,
                      Team& team);
  void draw_block(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team) override {
    draw_collapsed(factor, {}, stream, random, team);
  }

  /// Moves the coarse factor's covariance of one of the store's nestings with the effects of both factors
  /// integrated out, and then draws those together.
  void draw_nested(std::size_t nesting, const Move& move, const Stream& stream, Team& team);

  void draw_residual(LaneRandom& random);

  void restart_without(std::size_t factor, Team& team) override;
  void set_ratios(const Ratios& ratios, double residual_variance) override;

  /// One chain's, by factor.
  [[nodiscard]] std::vector<Matrix> covariances(std::size_t lane) const;
  void archive(Archive& archive);

 private:
  template <class Body>
  void for_blocks(std::size_t factor, Team& team, const Body& body);

  [[nodiscard]] const Vector& covariate_sums(std::size_t factor) const override {
    return slopes_.factors[factor].covariate_sums;
  }

  /// Takes a factor's effects out of the fit, and finds its levels' residual sums r.
  void release(std::size_t factor, Team& team);
  void find_residuals(std::size_t factor, Team& team);
  /// Adds `sign` × Σ u'(2r − Gu), which is what the effects explain, to the residual sum of squares.
  void count_effects(std::size_t factor, double sign, Team& team);
  void take_in(std::size_t factor, Team& team);

  [[nodiscard]] LaneVector relative_root(std::size_t factor) const;
  void find_posteriors(std::size_t factor, Team& team);
  void move_covariance(std::size_t factor, const Move& move, Team& team);
  void draw_coefficients(std::size_t factor, LaneRandom& random, Team& team);
  /// Draws u = K(K'r + σe ε) for consecutive levels.
  void draw_effects(const kernels::SmallBlocks& roots, std::span<const std::uint32_t> tiers,
                    const Lanes* residuals, const Stream& stream, std::size_t factor,
                    std::size_t first_level);
  void draw_effects(std::size_t factor, const Stream& stream, Team& team);

  std::shared_ptr<const SlopeSetting> setting_;
  const SlopeStore& slopes_;
  std::vector<LaneVector> roots_;  // σeΛ
  LevelValues residuals_;
  LevelValues work_;
  LevelValues squares_;  // by tier: Σ rr' while the covariance moves, and then K
};

}  // namespace crosshatch
