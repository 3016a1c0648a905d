#include "engine/methods/subset/langevin.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/linear/moments.h"

namespace crosshatch {
namespace {

constexpr std::uint32_t kSubsetTargetEss = 400;

struct OwnSteps {
  Steps first;
  Steps second;
  std::uint32_t change;
};

Steps parse_steps(const Dataset& data, std::string_view text, std::string_view option) {
  const Names names = data.layout.names();
  const Vector sizes = parameter_values(text, names, option);
  for (std::size_t j = 0; j < sizes.size(); ++j) {
    if (!(sizes[j] > 0)) refuse("{} needs a positive value for {}.", option, names[j]);
  }
  return diagonal_steps(data.store, sizes);
}

class UserStepChain final : public LangevinChain {
 public:
  UserStepChain(const Problem& job, const Stream& chain_stream, std::unique_ptr<SubsetGradient> source,
                const Vector& start, OwnSteps own)
      : LangevinChain(job, chain_stream, std::move(source), start),
        second_(std::move(own.second)),
        change_(own.change) {
    steps = std::move(own.first);
    if (!problem.options.init.empty()) return;
    const Matrix curvature =
        measure_gradient(problem, *gradient, theta, stream.at(0, kMeasureStage)).curvature;
    disperse(symmetric_curvature(curvature, problem.store.coefficients));
  }

  void step(std::uint32_t iteration, Team& /*team*/) override {
    if (iteration == change_) steps = second_;
    follow_gradient(iteration, HUGE_VAL);
  }

 private:
  Steps second_;
  std::uint32_t change_;
};

/// Chooses its steps at the moment estimate, again halfway through warm-up, and then keeps them. A
/// chain from the user's start may have far to go, and chooses them ten times on the way.
class AutomaticStepChain final : public LangevinChain {
 public:
  AutomaticStepChain(const Problem& job, const Stream& chain_stream, std::unique_ptr<SubsetGradient> source,
                     const Vector& start, const Vector& estimate, std::uint32_t warmup)
      : LangevinChain(job, chain_stream, std::move(source), start), warmup_(warmup) {
    const GradientMoments moments =
        measure_gradient(problem, *gradient, estimate, stream.at(0, kMeasureStage));
    steps = automatic_steps(moments, problem.store.coefficients);
    if (problem.options.init.empty())
      disperse(symmetric_curvature(moments.curvature, problem.store.coefficients));
  }

  void step(std::uint32_t iteration, Team& /*team*/) override {
    const bool on_the_way =
        !problem.options.init.empty() && iteration % (warmup_ / 10 + 1) == 0 && iteration < warmup_;
    if (iteration > 0 && (iteration == warmup_ / 2 || on_the_way)) {
      steps =
          automatic_steps(measure_gradient(problem, *gradient, theta, stream.at(iteration, kMeasureStage)),
                          problem.store.coefficients);
    }
    // Far from the posterior the log variances have huge gradients, which would throw the chain past it.
    follow_gradient(iteration, iteration < warmup_ ? 0.5 : HUGE_VAL);
  }

 private:
  std::uint32_t warmup_;
};

}  // namespace

LangevinChain::LangevinChain(const Problem& job, const Stream& chain_stream,
                             std::unique_ptr<SubsetGradient> source, Vector start)
    : problem(job),
      stream(chain_stream),
      gradient(std::move(source)),
      theta(std::move(start)),
      slope(theta.size()),
      normals_(theta.size()) {}

void LangevinChain::read(std::size_t /*chain*/, std::span<double> draw) const {
  const Store& store = problem.store;
  write_coefficients(store, theta, draw);
  const double unit = store.conditioning.unit;
  for (std::size_t j = store.coefficients; j < theta.size(); ++j) draw[j] = unit * unit * std::exp(theta[j]);
}

void LangevinChain::disperse(const Matrix& precision) {
  const auto root = cholesky(inverse(precision));
  if (!root) return;
  Random random(stream.at(kMaxIterations, kNoiseStage));
  for (double& normal : normals_) normal = random.normal();
  const Vector offset = *root * normals_;
  for (std::size_t j = 0; j < theta.size(); ++j) theta[j] += std::clamp(2 * offset[j], -1.0, 1.0);
}

void LangevinChain::follow_gradient(std::uint32_t iteration, double longest_drift) {
  gradient->resample(stream.at(iteration, kSubsetStage)).evaluate(theta, slope);
  add_prior_gradient(problem, theta, slope);
  move(iteration, longest_drift);
}

void LangevinChain::move(std::uint32_t iteration, double longest_drift) {
  // On the working scale, where the response has variance 1.
  constexpr double kLargestCoefficient = 1e12;
  constexpr double kLargestLogVariance = 70;
  Random random(stream.at(iteration, kNoiseStage));
  for (double& normal : normals_) normal = random.normal();
  for (std::size_t i = 0; i < theta.size(); ++i) {
    const bool is_variance = i >= problem.store.coefficients;
    double drift = 0;
    for (std::size_t j = 0; j < theta.size(); ++j) {
      drift += steps.drift(i, j) * slope[j];
      theta[i] += steps.noise(i, j) * normals_[j];
    }
    theta[i] += is_variance ? std::clamp(drift, -longest_drift, longest_drift) : drift;
    if (std::abs(theta[i]) < (is_variance ? kLargestLogVariance : kLargestCoefficient)) continue;
    throw MethodError(
        fmt::format("chain {} diverged at iteration {}, in {}. Use {}, or the collapsed method",
                    stream.chain + 1, iteration + 1, problem.data.layout.names()[i],
                    problem.options.step_size.empty() ? "larger subsets" : "a smaller ⟦step_size⟧"));
  }
}

Vector moment_point(const Store& store) {
  const MomentFit fit = fit_moments(store);
  Vector theta = fit.coefficients;
  // A variance that the moments put at zero starts about where the data stop telling it from zero.
  const double noise = fit.variances[2] > 0 ? fit.variances[2] : 0.01;
  for (std::size_t k = 0; k < 2; ++k) {
    const double resolution =
        noise * std::sqrt(static_cast<double>(store.factors[k].levels())) / store.observations();
    theta.push_back(std::log(std::max(fit.variances[k], resolution)));
  }
  theta.push_back(std::log(noise));
  return theta;
}

Vector starting_point(const Problem& problem, Vector theta) {
  if (problem.options.init.empty()) return theta;
  const Store& store = problem.store;
  const std::size_t p = store.coefficients;

  const Conditioning& conditioning = store.conditioning;
  const Vector given = parameter_values(problem.options.init, problem.data.layout.names(), "⟦init⟧");
  Vector change = conditioning.map * Vector(theta.begin(), theta.begin() + p);
  for (std::size_t j = 0; j < given.size(); ++j) {
    if (std::isnan(given[j])) continue;
    if (j >= p && given[j] <= 0)
      refuse("⟦init⟧ needs a positive value for {}.", problem.data.layout.names()[j]);
    if (j >= p) theta[j] = std::log(given[j] / (conditioning.unit * conditioning.unit));
    if (j < p) change[j] = given[j] - conditioning.origin[j];
  }
  change = inverse(conditioning.map) * change;
  std::copy(change.begin(), change.end(), theta.begin());
  return theta;
}

Sampler langevin_sampler(const Problem& problem, BatchSize size, const Vector& estimate,
                         const GradientFactory& make_gradient) {
  const Store& store = problem.store;
  const MethodOptions& options = problem.options;
  // One effective draw takes about N/n iterations, and no fewer than the largest step allows.
  constexpr double kLongestMemory = 8000;
  const double observations = expected_observations(problem.data, size);
  const double memory = std::clamp(store.observations() / observations, 30.0, kLongestMemory);
  const RunLength defaults{
      .chains = 4,
      .warmup = static_cast<std::uint32_t>(500 + (options.init.empty() ? 12 : 60) * memory),
      .draws = 500,
      .thin = static_cast<std::uint32_t>(memory / 2)};
  // Where even the first stage is cut short, a target would take days.
  Sampler sampler{.length = choose_length(options, defaults),
                  .default_target_ess = memory < kLongestMemory ? Count(kSubsetTargetEss) : std::nullopt,
                  .patience = 8,
                  .settings = {.batch_rows = size[0], .batch_cols = size[1]},
                  .step_nanoseconds = 2000 + 10 * observations};
  const Vector start = starting_point(problem, estimate);
  if (options.step_size.empty()) {
    sampler.start = [=, warmup = sampler.length.warmup](const Stream& stream, Team&) {
      return std::make_unique<AutomaticStepChain>(problem, stream, make_gradient(), start, estimate, warmup);
    };
    sampler.typical_step_sizes = [=] {
      const GradientMoments moments =
          measure_gradient(problem, *make_gradient(), estimate, problem.stream.at(0, kMeasureStage));
      return diagonal_of(problem.store, automatic_steps(moments, problem.store.coefficients));
    };
    return sampler;
  }
  OwnSteps own{.first = parse_steps(problem.data, options.step_size, "⟦step_size⟧"),
               .change = options.step_change.value_or(UINT32_MAX)};
  if (options.step_change)
    own.second = parse_steps(problem.data, options.step_size_after, "⟦step_size_after⟧");
  sampler.start = [=](const Stream& stream, Team&) {
    return std::make_unique<UserStepChain>(problem, stream, make_gradient(), start, own);
  };
  return sampler;
}

}  // namespace crosshatch
