// Restricted maximum likelihood by average-information steps on the variance ratios, with σe² profiled out.
#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/linear/level_algebra.h"
#include "engine/linear/restricted_likelihood.h"
#include "engine/methods/estimate.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr int kMostSteps = 200;
/// A ratio times the mean count that is this small stands for zero, and one this large for no residual at
/// all.
constexpr double kZero = 1e-7;
constexpr double kUnbounded = 1e17;

class Maximiser {
 public:
  Maximiser(const Store& store, RestrictedLikelihood& likelihood)
      : store_(store),
        likelihood_(likelihood),
        ratios_(rough_ratios(store)),
        last_step_(ratios_.size()),
        damping_(ratios_.size(), 1) {}

  bool run() {
    for (int iteration = 0; iteration < kMostSteps; ++iteration) {
      stop_if_abandoned();
      terms_ = likelihood_.at(ratios_);
      const double rounding = terms_.rounding(store_);
      const auto [step, gain] = newton_step();
      // The gain is the squared length of the step, in standard errors.
      if (gain < 1 && likelihood_.refine(terms_)) continue;
      if (gain < 1e-8 + rounding * rounding * static_cast<double>(store_.total_levels()))
        return terms_.converged;
      if (iteration + 1 < kMostSteps) move(step);
    }
    return false;
  }

  [[nodiscard]] const Vector& ratios() const { return ratios_; }
  [[nodiscard]] const RestrictedLikelihood::Terms& terms() const { return terms_; }
  [[nodiscard]] double residual_variance() const {
    return terms_.residual_squares / likelihood_.degrees_of_freedom();
  }
  [[nodiscard]] bool is_zero(std::size_t k) const { return ratios_[k] <= kZero / likelihood_.mean_count(k); }

 private:
  [[nodiscard]] std::pair<Vector, double> newton_step() const {
    Vector score = terms_.score(residual_variance());
    Matrix information = terms_.profiled_information(residual_variance());
    for (std::size_t k = 0; k < ratios_.size(); ++k) {
      // A little is added, for factors that the data cannot tell apart or say nothing about.
      information(k, k) =
          information(k, k) * (1 + 1e-8) + 1e-8 / std::pow(ratios_[k] + 1 / likelihood_.mean_count(k), 2);
      if (!is_zero(k) || score[k] > 0) continue;
      for (std::size_t l = 0; l < ratios_.size(); ++l) information(k, l) = information(l, k) = k == l ? 1 : 0;
      score[k] = 0;
    }
    const Vector step = inverse(information) * score;
    return {step, std::abs(kernels::dot(step, score))};
  }

  /// The step is taken in the precision of a level's mean, 1/(ρ + 1/n), in which the score is nearly linear.
  void move(const Vector& step) {
    for (std::size_t k = 0; k < ratios_.size(); ++k) {
      const bool oscillates = step[k] * last_step_[k] < 0 && std::abs(step[k]) > std::abs(last_step_[k]) / 2;
      damping_[k] = oscillates ? damping_[k] / 2 : std::min(1.0, 1.2 * damping_[k]);
      const double noise = 1 / likelihood_.mean_count(k);
      const double spread = ratios_[k] + noise;
      const double moved = spread / std::clamp(1 - damping_[k] * step[k] / spread, 0.1, 10.0) - noise;
      const double least = kZero / likelihood_.mean_count(k);
      ratios_[k] = step[k] == 0 ? ratios_[k] : std::clamp(moved, least, kUnbounded * noise);
    }
    last_step_ = step;
  }

  const Store& store_;
  RestrictedLikelihood& likelihood_;
  Vector ratios_;
  Vector last_step_;
  Vector damping_;
  RestrictedLikelihood::Terms terms_;
};

}  // namespace

Estimate estimate_by_reml(const Dataset& data) {
  if (data.model.has_slopes_or_weights()) return estimate_slopes_by_reml(data);
  const Store& store = data.store;
  RestrictedLikelihood likelihood(store);
  Maximiser maximiser(store, likelihood);
  const bool converged = maximiser.run();
  const double residual_variance = maximiser.residual_variance();
  Vector variances;
  Names warnings;
  for (std::size_t k = 0; k < store.factors.size(); ++k) {
    variances.push_back(maximiser.is_zero(k) ? 0 : maximiser.ratios()[k] * residual_variance);
    if (maximiser.is_zero(k))
      warnings.push_back(
          fmt::format("reml: sigma2[{}] is estimated at zero, on the boundary.", data.factor_name(k)));
  }
  variances.push_back(residual_variance);
  if (!converged) warnings.emplace_back(kRemlNotConverged);
  Estimate estimate =
      make_estimate(store, maximiser.terms().coefficients,
                    residual_variance * likelihood.coefficient_covariance(maximiser.ratios()), variances);
  estimate.warnings = std::move(warnings);
  return estimate;
}

}  // namespace crosshatch
