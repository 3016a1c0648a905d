// The state of eight full-data chains, and the conditional updates that their scans are made of.
// No update touches an observation: each needs only the store's sums and one pattern pass.
#pragma once

#include <vector>

#include "engine/methods/sampler.h"

namespace crosshatch {

using LaneVector = std::vector<Lanes>;

struct ScanState {
  LaneVector coefficients;  // padded to the store's stride
  LaneVector variances;     // by factor
  Lanes residual_variance = 1;
  LevelValues effects;

  // Kept up to date by every move.
  LaneVector effect_squares;                // Σ α_i² by factor
  std::vector<LaneVector> effect_products;  // Σ s_i α_i by factor
  Lanes residual_squares;                   // not kept for a latent response

  // A latent response differs between chains and scans, so the state has its sums.
  LaneVector response_products;  // W'y
  LevelValues latent_sums;       // −t_i
};

class Scan {
 public:
  /// For a latent response, whose variance is 1, `latent_precision` is that of the coefficients' normal prior
  /// around zero. Any other response has a residual variance, and a flat prior on its coefficients.
  Scan(const Store& store, std::vector<VariancePrior> priors, std::optional<Matrix> latent_precision = {});

  /// Draws a starting point that is more spread out than the posterior.
  void disperse(const Stream& stream, Team& team);

  /// Draws a factor's variance and then the coefficients, both with its effects integrated out, and then
  /// those effects.
  void draw_collapsed(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team);

  /// The plain conditionals, given all effects.
  void draw_effects(std::size_t factor, const Stream& stream, Team& team);
  void draw_coefficients(LaneRandom& random);
  void draw_variances(LaneRandom& random);

  void read(std::size_t chain, std::span<double> coefficients, std::span<double> variances) const;
  void archive(Archive& archive);

  ScanState& state() { return state_; }
  [[nodiscard]] const ScanState& state() const { return state_; }
  [[nodiscard]] const std::vector<VariancePrior>& priors() const { return priors_; }

  /// The memory and the time of a scan, roughly.
  static double bytes(const Store& store);
  static double nanoseconds(const Store& store);

 private:
  static constexpr std::size_t kNone = SIZE_MAX;
  /// One block's share of the sums, on cache lines of its own.
  struct BlockSums {
    kernels::EffectSums effects;
    LaneVector products;
    LaneVector gram;
  };

  /// A factor whose effects are out of the fit, and whose levels' residuals are at hand.
  struct Released {
    std::size_t factor;
    bool coefficients_moved = false;  // since those were computed
  };

  [[nodiscard]] Released release(std::size_t factor, Team& team);
  void draw_variance_marginally(const Released& released, LaneRandom& random);
  void draw_coefficients_marginally(Released& released, LaneRandom& random, Team& team);
  void put_back(Released released, const Stream& stream, Team& team, bool from_prior = false);

  template <class Body>
  void for_blocks(std::size_t factor, Team& team, const Body& body);
  [[nodiscard]] Lanes ratio(std::size_t factor) const {
    return state_.variances[factor] / state_.residual_variance;
  }
  [[nodiscard]] LaneVector residual_products(std::size_t left_out = kNone) const;
  void move_coefficients(const LaneVector& products);
  void draw_coefficient_change(LaneVector shift, LaneRandom& random);
  void check_finite() const;

  const Store& store_;
  std::vector<VariancePrior> priors_;
  bool latent_;
  Matrix coefficient_precision_;
  ScanState state_;

  LaneVector change_;
  LaneVector precision_;  // packed
  LevelValues residuals_;
  std::vector<LaneVector> tier_squares_;
  std::vector<std::vector<BlockSums>> block_sums_;
};

}  // namespace crosshatch
