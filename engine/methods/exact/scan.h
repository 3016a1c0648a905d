// The conditional updates that the scans of a model without slopes are made of.
// No update touches an observation: each needs only the store's sums and one pattern pass.
#pragma once

#include <vector>

#include "engine/methods/exact/block_scan.h"
#include "engine/methods/exact/level_means.h"
#include "engine/methods/exact/many_coefficients.h"
#include "engine/methods/sampler.h"

namespace crosshatch {

/// What all of a job's scans share.
struct ScanSetting {
  ScanSetting(const Store& data, std::vector<VariancePrior> variance_priors);

  const Store& store;
  std::vector<VariancePrior> priors;
  CoefficientPrior coefficient_prior;  // flat
  Matrix gram;                         // the store's, padded
  Vector column_sums;                  // W'1
  bool spans_constant = false;
  std::optional<ManyCoefficients> many;
};

class Scan final : public BlockScan {
 public:
  explicit Scan(std::shared_ptr<const ScanSetting> setting);

  /// Draws a starting point that is more spread out than the posterior.
  void disperse(const Stream& stream, Team& team);

  /// Draws a factor's variance and then the coefficients, both with its effects integrated out, and then
  /// those effects.
  void draw_collapsed(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team);

  void draw_block(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team) override;
  void restart_without(std::size_t factor, Team& team) override;
  void set_ratios(const Ratios& ratios, double residual_variance) override;

  /// Draws the coefficients with one of two factors' effects making up for them, as `means` describes.
  void draw_along_means(std::size_t factor, const LevelMeans& means, LaneRandom& random, Team& team);

  /// The plain conditionals, given all effects.
  void draw_effects(std::size_t factor, const Stream& stream, Team& team);
  void draw_coefficients(const Stream& stream, LaneRandom& random);
  void draw_variances(LaneRandom& random);

  void read(std::size_t chain, std::span<double> coefficients, std::span<double> variances) const;
  void archive(Archive& archive);

  [[nodiscard]] const std::vector<VariancePrior>& priors() const { return setting_->priors; }
  [[nodiscard]] const ScanSetting& setting() const { return *setting_; }

  /// The memory and the time of a scan, roughly.
  static double bytes(const Store& store);
  static double nanoseconds(const Store& store);

 private:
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

  /// Counts the other factors' effects in steps of the grid. Returns whether the pass is to use those.
  bool prepare_grid(std::size_t factor, Team& team);
  void find_residuals(std::size_t factor, std::size_t first_block, std::size_t end_block, bool on_grid);
  [[nodiscard]] Released release(std::size_t factor, Team& team);
  void draw_variance_marginally(const Released& released, LaneRandom& random);
  void draw_coefficients_marginally(Released& released, const Stream& stream, LaneRandom& random, Team& team);
  void put_back(Released released, const Stream& stream, Team& team, bool from_prior = false);

  template <class Body>
  void for_blocks(std::size_t factor, Team& team, const Body& body);
  /// Σ rows_i α_i
  [[nodiscard]] LaneVector effect_products(std::size_t factor, const LargeVector<double>& rows, Team& team);
  [[nodiscard]] Lanes ratio(std::size_t factor) const {
    return state_.variances[factor] / state_.residual_variance;
  }
  [[nodiscard]] const Vector& covariate_sums(std::size_t factor) const override {
    return store_.factors[factor].covariate_sums;
  }
  void draw_coefficient_change(LaneVector shift, std::size_t factor, const Stream& stream,
                               LaneRandom& random);

  std::shared_ptr<const ScanSetting> setting_;

  LaneVector precision_;  // packed; empty with many coefficients
  LevelValues residuals_;
  GridValues grid_effects_;
  std::vector<LaneVector> tier_squares_;
  std::vector<std::vector<BlockSums>> block_sums_;
};

}  // namespace crosshatch
