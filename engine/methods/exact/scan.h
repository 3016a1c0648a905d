// The state of eight full-data chains, and the conditional updates that their scans are made of.
// No update touches an observation: each needs only the store's sums and one pattern pass.
#pragma once

#include <vector>

#include "engine/methods/exact/many_coefficients.h"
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

/// What all of a job's scans share.
struct ScanSetting {
  /// For a latent response, whose variance is 1, `latent_precision` is that of the coefficients' normal prior
  /// around zero. Any other response has a residual variance, and a flat prior on its coefficients.
  ScanSetting(const Store& data, std::vector<VariancePrior> variance_priors,
              std::optional<Matrix> latent_precision = {});

  const Store& store;
  std::vector<VariancePrior> priors;
  bool latent;
  Matrix coefficient_precision;
  Matrix gram;         // the store's, padded
  Vector column_sums;  // W'1
  bool spans_constant = false;
  std::optional<ManyCoefficients> many;
};

/// A factor's update uses up to this many stages of a stream, from the stream's own.
inline constexpr std::uint32_t kStagesInScan = 128;

class Scan {
 public:
  explicit Scan(std::shared_ptr<const ScanSetting> setting);

  /// Draws a starting point that is more spread out than the posterior.
  void disperse(const Stream& stream, Team& team);

  /// Draws a factor's variance and then the coefficients, both with its effects integrated out, and then
  /// those effects.
  void draw_collapsed(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team);

  /// The same, with the variances left as they are.
  void draw_block(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team);
  /// For a state whose coefficients and effects were set from outside: sets one factor's effects to zero, and
  /// brings the sums up to date. That factor must be drawn next.
  void restart_without(std::size_t factor, Team& team);

  /// The plain conditionals, given all effects.
  void draw_effects(std::size_t factor, const Stream& stream, Team& team);
  void draw_coefficients(const Stream& stream, LaneRandom& random);
  void draw_variances(LaneRandom& random);

  void read(std::size_t chain, std::span<double> coefficients, std::span<double> variances) const;
  void archive(Archive& archive);

  ScanState& state() { return state_; }
  [[nodiscard]] const ScanState& state() const { return state_; }
  [[nodiscard]] const std::vector<VariancePrior>& priors() const { return setting_->priors; }
  [[nodiscard]] const ScanSetting& setting() const { return *setting_; }
  [[nodiscard]] const Store& store() const { return store_; }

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
  void draw_coefficients_marginally(Released& released, const Stream& stream, LaneRandom& random, Team& team);
  void put_back(Released released, const Stream& stream, Team& team, bool from_prior = false);

  template <class Body>
  void for_blocks(std::size_t factor, Team& team, const Body& body);
  [[nodiscard]] Lanes ratio(std::size_t factor) const {
    return state_.variances[factor] / state_.residual_variance;
  }
  [[nodiscard]] LaneVector residual_products(std::size_t left_out = kNone) const;
  void move_coefficients(const LaneVector& products);
  void draw_coefficient_change(LaneVector shift, std::size_t factor, const Stream& stream,
                               LaneRandom& random);
  [[nodiscard]] LaneVector times_gram(const LaneVector& x) const;
  void check_finite() const;

  std::shared_ptr<const ScanSetting> setting_;
  const Store& store_;
  ScanState state_;

  LaneVector change_;
  LaneVector precision_;  // packed; empty with many coefficients
  LevelValues residuals_;
  std::vector<LaneVector> tier_squares_;
  std::vector<std::vector<BlockSums>> block_sums_;
};

}  // namespace crosshatch
