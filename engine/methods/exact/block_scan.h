// What the scans with and without slopes have in common: the state of eight chains, and the moves of their
// coefficients.
#pragma once

#include <vector>

#include "engine/base/parallel.h"
#include "engine/linear/lane_algebra.h"
#include "engine/methods/exact/coefficient_prior.h"
#include "kernels/random.h"

namespace crosshatch {

struct ScanState {
  LaneVector coefficients;  // padded to the store's stride
  LaneVector variances;     // by factor, unless there are slopes
  Lanes residual_variance = 1;
  LevelValues effects;

  // Kept up to date by every move.
  LaneVector effect_squares;                // Σ α_i² by factor
  std::vector<LaneVector> effect_products;  // Σ s_i α_i by factor
  Lanes residual_squares;
};

/// A factor's update uses up to this many stages of a stream, from the stream's own.
inline constexpr std::uint32_t kStagesInScan = 128;

class BlockScan {
 public:
  virtual ~BlockScan() = default;

  /// Draws the coefficients with a factor's effects integrated out, and then those effects.
  virtual void draw_block(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team) = 0;

  /// For a state whose coefficients and effects were set from outside: sets one factor's effects to zero, and
  /// brings the sums up to date. That factor must be drawn next.
  virtual void restart_without(std::size_t factor, Team& team) = 0;

  /// Gives all lanes independent effects, whose variances are these multiples of the residual variance.
  virtual void set_ratios(const Ratios& ratios, double residual_variance) = 0;

  /// From now on, `draw_block` has this multiple of its proper variance.
  void scale_noise(double multiple) { noise_ = multiple; }

  /// Brings a factor's products with the covariates up to date.
  void recount(std::size_t factor);

  ScanState& state() { return state_; }
  [[nodiscard]] const ScanState& state() const { return state_; }
  [[nodiscard]] const Store& store() const { return store_; }

 protected:
  static constexpr std::size_t kNone = SIZE_MAX;

  /// `gram` is the store's, padded. It and the prior must outlive the scan.
  BlockScan(const Store& store, const Matrix& gram, const CoefficientPrior& prior, LevelValues zero_effects);

  [[nodiscard]] virtual const Vector& covariate_sums(std::size_t factor) const = 0;

  [[nodiscard]] LaneVector times_gram(const LaneVector& x) const;
  /// W'(y − Wb − the effects of all factors but one)
  [[nodiscard]] LaneVector residual_products(std::size_t left_out = kNone) const;
  /// The squared length of y − Wb.
  [[nodiscard]] Lanes fixed_squares() const;

  /// Adds the prior's part to the right-hand side for a change of the coefficients.
  void add_prior(LaneVector& shift) const;
  /// Draws `change_` from N(M⁻¹ shift, σe² M⁻¹). `precision` holds the packed M − W'W, without the prior, and
  /// is overwritten.
  void draw_change(LaneVector& precision, LaneVector shift, LaneRandom& random);
  /// Adds `change_` to the coefficients. `products` are the residual products before the change.
  void move_coefficients(const LaneVector& products);
  void disperse_coefficients(LaneRandom& random);

  /// Throws MethodError if the residual sum of squares is lost in rounding.
  void check_residual() const;
  void draw_residual_variance(std::size_t lane, const VariancePrior& prior, Random& random);

  const Store& store_;
  ScanState state_;
  LaneVector change_;
  double noise_ = 1;

 private:
  const Matrix& gram_;
  const CoefficientPrior& prior_;
};

}  // namespace crosshatch
