#include "engine/methods/exact/variance_move.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <limits>

namespace crosshatch {
namespace {

constexpr double kLargestRatio = 1e14;  // beyond this the residual variance is lost in rounding

class RatioDensity {
 public:
  RatioDensity(const OneWayResiduals& residuals, const VariancePrior& prior,
               const VariancePrior& residual_prior)
      : residuals_(residuals), prior_(prior), residual_prior_(residual_prior) {
    double levels = 0;
    double squared_counts = 0;
    Lanes squares;
    for (const kernels::ListedTier& tier : residuals.tiers) {
      levels += tier.size;
      observations_ += tier.size * tier.count;
      squared_counts += tier.size * tier.count * tier.count;
      squares += residuals.tier_squares[tier.place];
    }
    mean_count_ = observations_ / levels;
    // Ten rough posterior SDs, from a moment estimate of ρ. A valid width may not depend on the current ρ.
    const double resolution = std::sqrt(2 / levels);
    width_ = by_lane([&](std::size_t lane) {
      const double noise = residuals.total_squares[lane] / observations_;
      const double signal =
          std::max(resolution, (squares[lane] / noise - observations_) / squared_counts * mean_count_);
      return 5 * resolution * std::sqrt(1 + 1 / signal);
    });
  }

  struct Point {
    double position = 0;
    double log_ratio = 0;
    double log_density = 0;      // of the position
    double log_mean_square = 0;  // log (S/N)
  };
  using Points = std::array<Point, kLanes>;

  [[nodiscard]] double position_of(double ratio) const { return std::asinh(std::sqrt(mean_count_ * ratio)); }

  /// Evaluates the `wanted` lanes only.
  [[nodiscard]] Points at(const Lanes& position, std::bitset<kLanes> wanted) const {
    const Lanes ratio = by_lane([&](std::size_t lane) {
      const double root = wanted[lane] ? std::sinh(position[lane]) : 1;
      return std::min(root * root / mean_count_, kLargestRatio);
    });
    const kernels::MarginalTerms terms =
        kernels::marginal_terms(residuals_.tiers, residuals_.tier_squares, ratio);
    Points points;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (!wanted[lane]) continue;
      Point& point = points[lane] = {position[lane], std::log(ratio[lane])};
      point.log_mean_square =
          std::log((residuals_.total_squares[lane] - terms.explained[lane]) / observations_);
      const double misfit = observations_ * point.log_mean_square;
      const double log_jacobian = std::log(1 + 1 / (mean_count_ * ratio[lane])) / 2;
      point.log_density = log_prior(point.log_ratio, point.log_mean_square) + log_jacobian -
                          (terms.log_determinant[lane] + misfit) / 2;
      if (ratio[lane] == kLargestRatio) point.log_density = -std::numeric_limits<double>::infinity();
    }
    return points;
  }

  [[nodiscard]] double log_prior(double log_ratio, double log_residual_variance) const {
    return prior_.log_density(log_ratio + log_residual_variance) +
           residual_prior_.log_density(log_residual_variance);
  }
  /// The true prior over the one that the slice used, as a logarithm.
  [[nodiscard]] double correction(const Point& point, double log_residual_variance) const {
    return log_prior(point.log_ratio, log_residual_variance) -
           log_prior(point.log_ratio, point.log_mean_square);
  }
  [[nodiscard]] const Lanes& width() const { return width_; }
  [[nodiscard]] double observations() const { return observations_; }

 private:
  const OneWayResiduals& residuals_;
  const VariancePrior& prior_;
  const VariancePrior& residual_prior_;
  double observations_ = 0;
  double mean_count_ = 0;
  Lanes width_;
};

/// The shrinkage procedure, for all lanes in step. A lane that has finished draws no more random numbers, so
/// no chain depends on its neighbours.
RatioDensity::Points slice_sample(const RatioDensity& density, const RatioDensity::Points& start,
                                  LaneRandom& random) {
  constexpr int kMostShrinks = 60;
  const Lanes height =
      by_lane([&](std::size_t lane) { return start[lane].log_density + std::log(random[lane].uniform()); });
  Lanes left = by_lane([&](std::size_t lane) {
    return start[lane].position - density.width()[lane] * random[lane].uniform();
  });
  Lanes right = left + density.width();
  RatioDensity::Points result = start;
  std::bitset<kLanes> searching = std::bitset<kLanes>().set();
  for (int shrink = 0; shrink < kMostShrinks && searching.any(); ++shrink) {
    const Lanes trial = by_lane([&](std::size_t lane) {
      return searching[lane] ? std::lerp(left[lane], right[lane], random[lane].uniform()) : 0;
    });
    const RatioDensity::Points points = density.at(trial, searching);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (!searching[lane]) continue;
      if (points[lane].log_density > height[lane]) {
        result[lane] = points[lane];
        searching.reset(lane);
      }
      (trial[lane] < start[lane].position ? left : right)[lane] = trial[lane];
    }
  }
  return result;
}

}  // namespace

void update_variance_marginally(const OneWayResiduals& residuals, const VariancePrior& prior,
                                const VariancePrior& residual_prior, Lanes& variance,
                                Lanes& residual_variance, LaneRandom& random) {
  const RatioDensity density(residuals, prior, residual_prior);
  const Lanes position = by_lane(
      [&](std::size_t lane) { return density.position_of(variance[lane] / residual_variance[lane]); });
  const RatioDensity::Points old = density.at(position, std::bitset<kLanes>().set());
  const RatioDensity::Points proposed = slice_sample(density, old, random);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const double shape = density.observations() / 2;
    const double log_variance = proposed[lane].log_mean_square + std::log(shape / random[lane].gamma(shape));
    const double log_odds = density.correction(proposed[lane], log_variance) -
                            density.correction(old[lane], std::log(residual_variance[lane]));
    if (!(std::log(random[lane].uniform()) < log_odds)) continue;
    residual_variance[lane] = std::exp(log_variance);
    variance[lane] = std::exp(proposed[lane].log_ratio) * residual_variance[lane];
  }
}

}  // namespace crosshatch
