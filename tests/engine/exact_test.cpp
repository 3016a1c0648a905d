// The exact samplers against quadrature, and their mixing and invariance.
#include <cmath>

#include "engine/methods/exact/collapsed_step.h"
#include "engine/posterior/convergence.h"
#include "engine/posterior/diagnostics.h"
#include "tests/support/dense_model.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

/// The first two moments of (b, log variances), by the midpoint rule on a grid of log variances.
Matrix quadrature(const DenseModel& model, const std::string& prior) {
  const double scale = Distribution(model.y).sd();
  const auto log_prior = [&](double eta, bool residual) {
    if (prior == "default") return eta / 2 - 2 * std::log1p(std::exp(eta) / (3 * scale * scale));
    return (residual ? 0.01 : 1) * (-eta - std::exp(-eta));
  };
  Matrix moments(2, 5);
  double total = 0;
  // A half-t prior has a long tail towards zero, where the grid can be coarser: η = sinh(t).
  constexpr int kPoints = 36;
  for (int point = 0; point < kPoints * kPoints * kPoints; ++point) {
    const std::array steps{point % kPoints, point / kPoints % kPoints, point / kPoints / kPoints};
    Vector eta;
    Vector variances;
    double log_weight = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const double t = std::lerp(k == 2 ? -2.2 : -4.2, k == 2 ? 1.5 : 2.9, (steps[k] + 0.5) / kPoints);
      eta.push_back(std::sinh(t));
      variances.push_back(std::exp(eta[k]));
      log_weight += std::log(std::cosh(t)) + log_prior(eta[k], k == 2);
    }
    const DenseModel::Marginal marginal = model.marginal(variances);
    const double weight = std::exp(log_weight + marginal.log_likelihood);
    total += weight;
    for (std::size_t j = 0; j < 5; ++j) {
      const double value = j < 2 ? marginal.b[j] : eta[j - 2];
      moments(0, j) += weight * value;
      moments(1, j) += weight * (value * value + (j < 2 ? marginal.b_covariance(j, j) : 0));
    }
  }
  return (1 / total) * moments;
}

/// `series(j)` has the draws of one of those five, chain after chain.
void expect_moments(const std::function<Vector(std::size_t)>& series, const Matrix& expected) {
  for (std::size_t at = 0; at < 10; ++at) {
    const std::size_t j = at % 5;
    Vector values = series(j);
    for (double& value : values) value = std::pow(j < 2 ? value : std::log(value), at < 5 ? 1 : 2);
    const Distribution pooled(values);
    EXPECT_NEAR(pooled.mean(), expected.entries()[at], 4 * diagnose(values, kLanes, pooled).mcse_mean)
        << "moment " << at;
  }
}

/// Plain Gibbs, and collapsed with each kind of scan.
void expect_exact(const Table& table, const ModelOptions& model, const std::string& prior,
                  const Matrix& expected, std::uint32_t draws) {
  for (const std::string scan : {"", "plain", "direct", "accelerated"}) {
    Plan plan =
        plan_of(model, scan.empty() ? "gibbs" : "collapsed", {.warmup = 1000, .draws = draws, .scan = scan});
    plan.model.prior.name = prior;
    const Posterior fitted = fit_in_memory(table, plan);
    EXPECT_EQ(fitted.convergence.scan, scan);
    SCOPED_TRACE(scan);
    expect_moments([&](std::size_t j) { return fitted.series(j < 2 ? j : fitted.layout.size() - 5 + j); },
                   expected);
  }
}

void expect_exact(const DenseModel& model, const std::string& prior) {
  expect_exact(model.table(), model.model(), prior, quadrature(model, prior), 20'000);
}

DenseModel crossed() { return DenseModel::simulate(random_levels(40, {8, 7}, 1), {1, 0.3, 0.8}, 1); }

TEST(ExactSamplers, MatchQuadratureWithTheDefaultPrior) { expect_exact(crossed(), "default"); }

TEST(ExactSamplers, MatchQuadratureWithThePapersPrior) { expect_exact(crossed(), "paper"); }

TEST(ExactSamplers, MatchQuadratureForNestedFactors) {
  auto levels = random_levels(44, {14}, 2);
  levels.push_back(levels[0]);
  for (std::uint32_t& level : levels[1]) level %= 6;
  expect_exact(DenseModel::simulate(levels, {0.6, 1, 0.8}, 2), "default");
}

TEST(ExactSamplers, MatchQuadratureOnAWeaklyConnectedDesign) {
  expect_exact(DenseModel::simulate(weak_levels(42, {4, 2}, 3, 1, 3), {2, 2, 0.4}, 3), "default");
}

TEST(ExactSamplers, MatchQuadratureWithoutAnIntercept) {
  DenseModel model = crossed();
  Vector first;
  for (std::size_t i = 0; i < model.y.size(); ++i) {
    first.push_back(model.x(i, 0) = i % 2 == 0 ? 1 : -0.5);
    model.y[i] += first.back() - 1;
  }
  Table table = model.table();
  table.columns.push_back(number_column("w", first));
  expect_exact(table, {.formula = "y ~ 0 + w + x + (1|g0) + (1|g1)"}, "paper", quadrature(model, "paper"),
               20'000);
}

// A row with a coefficient of its own says nothing about the other parameters.
TEST(ExactSamplers, MatchQuadratureWithManyCoefficients) {
  const DenseModel base = crossed();
  DenseModel model = DenseModel::simulate(random_levels(90, {8, 7}, 4), {1, 0.3, 0.8}, 4);
  Names categories;
  for (std::size_t i = 0; i < model.y.size(); ++i) {
    categories.push_back(i < base.y.size() ? "a" : "b" + std::to_string(i));
    if (i >= base.y.size()) continue;
    model.y[i] = base.y[i];
    model.x(i, 1) = base.x(i, 1);
    for (std::size_t k = 0; k < 2; ++k) model.levels[k][i] = base.levels[k][i];
  }
  Table table = model.table();
  table.columns.push_back(text_column("k", categories));
  expect_exact(table, {.formula = "y ~ x + factor(k) + (1|g0) + (1|g1)"}, "paper", quadrature(base, "paper"),
               5000);
}

// Only large data choose this kind of step, so here it is made by hand.
TEST(Collapsed, StepsOfOneFactorMatchQuadrature) {
  constexpr std::uint32_t kFirstSteps = 1000;
  constexpr std::uint32_t kKeptSteps = 40'000;
  DenseModel model = crossed();
  for (std::size_t i = 0; i < model.y.size(); ++i) model.x(i, 1) += model.levels[0][i] % 3;
  const Fit fit(model.table(), plan_of(model.model(), "collapsed"));
  const Problem& problem = fit.jobs().front().problem;
  Scan scan(std::make_shared<ScanSetting>(problem.store, problem.priors));
  CollapsedStep step({.means = level_means_of(problem.store)});
  Team team;
  scan.disperse(problem.stream.at(kMaxIterations), team);
  std::vector<Vector> series(5, Vector(kLanes * kKeptSteps));
  Vector draw(5);
  for (std::uint32_t iteration = 0; iteration < kFirstSteps + kKeptSteps; ++iteration) {
    LaneRandom random(problem.stream.at(iteration));
    step(scan, problem.stream.at(iteration), random, team);
    for (std::size_t chain = 0; chain < kLanes && iteration >= kFirstSteps; ++chain) {
      scan.read(chain, draw, std::span(draw).subspan(2));
      for (std::size_t j = 0; j < 5; ++j) series[j][chain * kKeptSteps + iteration - kFirstSteps] = draw[j];
    }
  }
  expect_moments([&](std::size_t j) { return series[j]; }, quadrature(model, "default"));
}

// The covariates belong to the rows, to the columns, and largely to the rows.
TEST(Collapsed, StepsOfOneFactorAgreeWithJointDrawsOnLargeData) {
  DenseModel model = DenseModel::simulate(random_levels(30'000, {400, 150}, 5), {0.5, 0.3, 1}, 5);
  Names kinds;
  Vector ages;
  for (std::size_t i = 0; i < model.y.size(); ++i) {
    kinds.push_back("k" + std::to_string(model.levels[1][i] % 9));
    ages.push_back(model.levels[0][i] % 50);
    model.x(i, 1) = 0.2 * model.x(i, 1) + std::sin(model.levels[0][i]);
  }
  Table table = model.table();
  table.columns.push_back(text_column("kind", kinds));
  table.columns.push_back(number_column("age", ages));
  const ModelOptions options{.formula = "y ~ x + age + kind + (1|g0) + (1|g1)"};
  const Fit halves(table, plan_of(options, "collapsed", {.chains = 8, .draws = 4000}));
  ASSERT_EQ(halves.jobs().front().sampler.steps_in_scan, 2);
  const Summary ours = summarise(run_in_memory(halves));
  const Summary joint = summarise(
      {fit_in_memory(table, plan_of(options, "collapsed", {.chains = 8, .draws = 1000, .scan = "direct"}))});
  for (std::size_t j = 0; j < ours.layout.size(); ++j) {
    const ParameterSummary& a = ours.methods[0].parameters[j];
    const ParameterSummary& b = joint.methods[0].parameters[j];
    EXPECT_NEAR(a[kMean], b[kMean], 4 * std::hypot(a[kMcseMean], b[kMcseMean])) << a.name;
    EXPECT_NEAR(a[kSd] / b[kSd], 1, 4 * std::sqrt(0.5 / a[kEssBulk] + 0.5 / b[kEssBulk])) << a.name;
  }
}

void expect_converged(const Summary& summary) {
  const auto [rhat, ess] = worst_diagnostics(summary.methods[0]);
  EXPECT_LE(rhat, 1.01);
  EXPECT_GE(ess, 1000);
}

TEST(Collapsed, ConvergesWhenAVarianceIsZero) {
  expect_converged(fit_scenario(simple_scenario(1000, 1000, 0.1, {0, 0.5, 1}), {{"collapsed"}}));
  expect_converged(fit_scenario(simple_scenario(300, 100, 0.1, {0, 0, 1}), {{"collapsed"}}));
}

TEST(Collapsed, ConvergesWhenLevelsHaveOneOrTwoObservations) {
  expect_converged(fit_scenario(simple_scenario(8000, 100, 0.012, {0.5, 0.5, 1}), {{"collapsed"}}));
}

TEST(Collapsed, ConvergesWhenTheResidualVarianceIsTiny) {
  expect_converged(fit_scenario(simple_scenario(400, 400, 0.5, {100, 50, 1e-4}), {{"collapsed"}}));
}

TEST(Gibbs, ShowsItsSlowMixingInRhat) {
  const Summary summary = fit_scenario(simple_scenario(300, 300, 1, {9, 4, 1}), {{"gibbs"}});
  EXPECT_GT(summary.methods[0].parameters[0][kRhat], 1.2);
}

TEST(Samplers, FollowChangesOfUnitAndOrigin) {
  DenseModel model = DenseModel::simulate(random_levels(3000, {80, 60}, 1), {0.3, 0.2, 1}, 1);
  for (double& y : model.y) y = std::round(y * 1024) / 1024;  // so that adding 10⁹ loses nothing
  struct Change {
    double x_unit, y_unit, y_origin;
  };
  for (const std::string method : {"collapsed", "gibbs", "psgld", "psgld-cv"}) {
    const Plan plan =
        plan_of(model.model(), method,
                {.chains = 1, .warmup = 20, .draws = 50, .thin = 1, .batch_rows = 30, .batch_cols = 30});
    const Posterior plain = fit_in_memory(model.table(), plan);
    for (const Change change : {Change{1e6, 1, 0}, Change{1, 1e-6, 0}, Change{1, 1, 1e9}}) {
      DenseModel changed = model;
      for (std::size_t i = 0; i < model.y.size(); ++i) {
        changed.x(i, 1) *= change.x_unit;
        changed.y[i] = change.y_origin + change.y_unit * model.y[i];
      }
      const Posterior fitted = fit_in_memory(changed.table(), plan);
      for (std::size_t j = 0; j < 5; ++j) {
        const double unit =
            j >= 2 ? change.y_unit * change.y_unit : change.y_unit / (j == 1 ? change.x_unit : 1);
        EXPECT_NEAR((fitted.series(j).back() - (j == 0 ? change.y_origin : 0)) / unit, plain.series(j).back(),
                    1e-6)
            << method << j;
      }
    }
  }
}

}  // namespace
}  // namespace crosshatch::testing
