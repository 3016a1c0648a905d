// The state of eight full-data chains, and the conditional updates that their sweeps are made of.
// No update touches an observation: each needs only the store's sums and one pattern pass.
#pragma once

#include <vector>

#include "engine/samplers/sampler.h"

namespace crosshatch {

using LaneVector = std::vector<Lanes>;

struct SweepState {
  LaneVector coefficients;  // padded to the store's stride
  LaneVector variances;     // by factor
  Lanes residual_variance = 1;
  LevelValues effects;

  // Kept up to date by every move.
  LaneVector effect_squares;                // Σ α_i² by factor
  std::vector<LaneVector> effect_products;  // Σ s_i α_i by factor
  Lanes residual_squares;                   // not kept for a latent response

  // A latent response differs between chains and sweeps, so the state has its sums.
  LaneVector response_products;  // W'y
  LevelValues latent_sums;       // −t_i
};

class Sweep {
 public:
  /// `coefficient_precision` is that of a normal prior around zero. It is empty for a flat prior.
  Sweep(const Store& store, std::vector<VariancePrior> priors, Matrix coefficient_precision = {});

  /// Draws a starting point that is more spread out than the posterior.
  void disperse(const Stream& stream, Team& team);

  /// Takes a factor's effects out of the fit and computes its levels' residuals. Until `draw_effects` puts
  /// new ones in, the two marginal updates may be made, with those effects integrated out.
  void release(std::size_t factor, Team& team);
  void draw_variance_marginally(LaneRandom& random);
  void draw_coefficients_marginally(LaneRandom& random, Team& team);
  void draw_effects(const Stream& stream, Team& team, bool from_prior = false);

  /// The plain conditionals, given all effects.
  void draw_coefficients(LaneRandom& random);
  void draw_variances(LaneRandom& random);

  void read(std::size_t chain, std::span<double> coefficients, std::span<double> variances) const;
  void archive(Archive& archive);

  SweepState& state() { return state_; }
  [[nodiscard]] const SweepState& state() const { return state_; }
  [[nodiscard]] const std::vector<VariancePrior>& priors() const { return priors_; }

  /// The memory and the time of a sweep, roughly.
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

  template <class Body>
  void for_blocks(Team& team, const Body& body);
  [[nodiscard]] Lanes ratio() const { return state_.variances[released_] / state_.residual_variance; }
  [[nodiscard]] LaneVector residual_products() const;
  void move_coefficients(const LaneVector& products);
  void draw_coefficient_change(LaneVector shift, LaneRandom& random);
  void check_finite() const;

  const Store& store_;
  std::vector<VariancePrior> priors_;
  Matrix coefficient_precision_;
  SweepState state_;

  std::size_t released_ = kNone;
  bool coefficients_moved_ = false;  // since the release
  LaneVector change_;
  LaneVector precision_;  // packed
  LevelValues residuals_;
  std::vector<LaneVector> group_squares_;
  std::vector<std::vector<BlockSums>> block_sums_;
};

}  // namespace crosshatch
