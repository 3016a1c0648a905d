// PSGLD with a control variate (Baker, Fearnhead, Fox and Nemeth 2019) and a curvature adjustment (Ribatet,
// Cooley and Davison 2012).
//
// With the full-data mode θ̂, the curvature I there and the subsets' mean curvature H, the gradient is
// I H⁻¹ [g(θ) − g(θ̂)], both terms on one subset with the same random numbers. The step is E = h I⁻¹. Location
// and scale therefore come from the set-up, and the subsets supply only the departure from normality.
#include <cmath>

#include "engine/base/errors.h"
#include "engine/linear/posterior_mode.h"
#include "engine/methods/methods.h"
#include "engine/methods/subset/psgld.h"

namespace crosshatch {
namespace {

constexpr double kStep = 0.2;

class ControlVariateChain final : public LangevinChain {
 public:
  ControlVariateChain(const Problem& job, const Stream& chain_stream, std::unique_ptr<SubsetGradient> source,
                      const PosteriorMode& mode, const Vector& start, const Steps& frozen)
      : LangevinChain(job, chain_stream, std::move(source), start),
        mode_(mode.theta),
        slope_at_mode_(mode_.size()) {
    steps = frozen;
    if (problem.options.init.empty()) disperse(mode.curvature);
  }

  void step(std::uint32_t iteration, Team& /*team*/) override {
    const SubsetGradient::Score score = gradient->resample(stream.at(iteration, kSubsetStage));
    score.evaluate(theta, slope);
    score.evaluate(mode_, slope_at_mode_);
    add_prior_gradient(problem, theta, slope);
    add_prior_gradient(problem, mode_, slope_at_mode_);
    for (std::size_t j = 0; j < slope.size(); ++j) slope[j] -= slope_at_mode_[j];
    move(iteration, 1);
  }

 private:
  Vector mode_;
  Vector slope_at_mode_;
};

/// A log variance with a large SD has a skewed posterior, and spreads b more than a normal distribution
/// would.
Names normality_warnings(const Dataset& data, const PosteriorMode& mode, const Matrix& covariance) {
  constexpr double kLargestSd = 0.2;  // that of about 50 well-observed levels
  Names doubtful;
  for (std::size_t j = data.store.coefficients; j < covariance.rows(); ++j) {
    if (covariance(j, j) > kLargestSd * kLargestSd) doubtful.push_back(data.layout.names()[j]);
  }
  Names warnings;
  if (!mode.converged)
    warnings.emplace_back(
        "psgld-cv did not find the posterior mode, so its draws may be off. Use collapsed.");
  if (!doubtful.empty()) {
    warnings.push_back(fmt::format(
        "psgld-cv assumes a nearly normal posterior, but that of {} is far from normal (few levels, or a "
        "variance near zero). Use collapsed.",
        join(doubtful)));
  }
  return warnings;
}

}  // namespace

Sampler prepare_psgld_cv(const Problem& problem) {
  const PosteriorMode mode = find_posterior_mode(problem.store, problem.priors);
  const Pigeonholes pigeonholes(problem, mode.theta, 10);
  const Matrix covariance = inverse(mode.curvature);
  const auto root = cholesky(covariance);
  if (!root) throw MethodError("the posterior has no clear mode. Use collapsed");
  const Matrix curvature =
      measure_gradient(problem, *pigeonholes(), mode.theta, problem.stream.at(0, kMeasureStage)).curvature;
  // The noise is a little less than E, which cancels the inflation that a finite step would cause.
  const Steps steps{kStep / 2 * inverse(curvature), std::sqrt(kStep * (1 - kStep / 4)) * *root};
  const Vector start =
      problem.options.init.empty() ? mode.theta : starting_point(problem, moment_point(problem.store));

  Sampler sampler{
      .length = choose_length(problem.options, {.chains = 4, .warmup = 200, .draws = 500, .thin = 15}),
      .warnings = normality_warnings(problem.data, mode, covariance),
      .start = [=](const Stream& stream, Team&) {
        return std::make_unique<ControlVariateChain>(problem, stream, pigeonholes(), mode, start, steps);
      }};
  pigeonholes.describe(sampler, 2);
  return sampler;
}

}  // namespace crosshatch
