// Unconstrained coordinates for one chain's Λ and σe, and their prior.
//
// Each row of Λ has a length λ = sinh(a log(1 + exp t)) / √g, where g is the column's mean entry of G and
// a = levels^(−1/4) / 4. That is like a logarithm far from zero, but makes zero a soft wall, not a long tail.
// The row's entry in each earlier column of its block is tanh z of the length that is left. The last
// coordinate is log σe.
#pragma once

#include <span>
#include <vector>

#include "engine/store/effect_information.h"
#include "engine/store/slope_store.h"

namespace crosshatch {

class CovarianceCoordinates {
 public:
  /// `priors` are for the factor's columns.
  CovarianceCoordinates(const SlopeFactor& factor, std::span<const VariancePrior> priors,
                        const VariancePrior& residual_prior, double lkj_shape);
  /// For a model without a residual, whose last coordinate must stay zero. Λ is lower triangular, and
  /// `information` is each column's g.
  CovarianceCoordinates(const EffectBasis& basis, std::size_t levels, const Vector& information,
                        std::span<const VariancePrior> priors, double lkj_shape);

  /// What follows from one position.
  struct Point {
    Vector position;
    Matrix root;      // Λ
    Matrix tangents;  // for each coordinate but the last, how it changes its row of Λ
    Vector rates;     // for each coordinate, how it changes log λ, z or log σe
    Vector slope;     // of the log prior, to which the likelihood's is added
    double log_prior = 0;
  };

  [[nodiscard]] std::size_t size() const { return columns_.size() + 1; }
  [[nodiscard]] Point blank() const;

  /// Finds the position of the point's root, which must have zeros where `expand` leaves them.
  void locate(double residual_variance, Point& point) const;
  /// Fills in all but the position. The log prior is left out unless `with_prior`.
  void expand(Point& point, bool with_prior) const;

  /// Adds to the point's slope that of a function whose slope in Λ is in this lane.
  void add_slope(std::span<const Lanes> root_slope, std::size_t lane, Point& point) const;

  /// Fisher's information, with a typical curvature of the prior.
  [[nodiscard]] Matrix metric(const Point& point, const EffectInformation& information, std::size_t lane,
                              double observations) const;

 private:
  struct Row {
    std::size_t column;
    std::vector<std::size_t> earlier;
    std::size_t first;  // its t, which its z follow
    double unit;        // 1/√g
    double lkj_power;   // of sech z in the prior of its first z. Each further one has one less
    VariancePrior prior;
  };

  void add_row(std::size_t column, const EffectBasis& basis, double information, const VariancePrior& prior,
               double lkj_shape);

  std::vector<Row> rows_;
  std::vector<std::size_t> columns_;  // the row of Λ that each coordinate changes
  std::optional<VariancePrior> residual_prior_;
  double softness_;  // a
};

}  // namespace crosshatch
