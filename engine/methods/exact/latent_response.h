// Probit and ordinal responses, through latent normal ones (Albert and Chib 1993). Each update hands the
// scan the sums of a fresh Gaussian response with variance 1, so the scan itself needs no other change.
//
// The scan keeps an intercept, which it can then draw together with the effects, and the cutpoints here sum
// to zero. An ordinal model's own cutpoints are these minus the intercept; a probit model has the one
// cutpoint 0.
#pragma once

#include "engine/methods/exact/scan.h"
#include "kernels/truncated_normal.h"

namespace crosshatch {

/// By default a coefficient is a priori N(0, (this / its covariate's SD)²).
inline constexpr double kCoefficientPriorSd = 2.5;

class LatentResponse {
 public:
  LatentResponse(const Dataset& data, const LatentObservations& observations);

  /// That prior, and the cutpoints' prior as it bears on the intercept, on the working scale.
  static CoefficientPrior coefficient_prior(const Dataset& data);

  /// Far from the posterior, the cutpoints' Metropolis test can refuse every proposal. So a chain that is
  /// still `settling`, early in its warm-up, accepts them all.
  void update(ScanState& state, const Stream& stream, LaneRandom& random, Team& team, bool settling);

  [[nodiscard]] double cutpoint(std::size_t index, std::size_t chain) const {
    return bounds_[index + 1][chain];
  }
  void archive(Archive& archive) { archive(bounds_); }

 private:
  using Terms = std::vector<kernels::CategoryTerms>;
  struct ChunkSums {
    Terms terms;
    LaneVector products;
  };

  template <class Body>
  void for_batches(Team& team, const Body& body);
  void predict(const ScanState& state, std::size_t first, std::span<Lanes> out) const;
  Terms category_terms(const LaneVector& bounds, const ScanState* predict_from, Team& team);
  void update_cutpoints(const ScanState& state, LaneRandom& random, Team& team, bool always_accept);
  Lanes centre_cutpoints(ScanState& state);

  const Store& store_;
  bool has_intercept_;
  const LatentObservations& observations_;
  LaneVector bounds_;          // the cutpoints, between two open bounds
  LargeVector<Lanes> values_;  // each observation's linear predictor, and then its latent response
  std::size_t anchor_ = 0;     // the cutpoint nearest the median
  std::size_t chunk_size_;
  std::vector<ChunkSums> chunks_;
};

}  // namespace crosshatch
