// The subset methods' gradients, step sizes and accuracy.
#include <cmath>

#include "engine/base/errors.h"
#include "engine/methods/subset/balanced_gradient.h"
#include "engine/methods/subset/langevin.h"
#include "engine/methods/subset/pigeonhole_gradient.h"
#include "engine/methods/subset/step_sizes.h"
#include "engine/posterior/convergence.h"
#include "kernels/instruction_set.h"
#include "tests/support/dense_model.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

/// The subset as a data set of its own, on the working scale.
DenseModel model_of(const Subset& subset) {
  DenseModel model{.x = Matrix(subset.values.size(), 2), .levels = {subset.levels[0], subset.levels[1]}};
  for (const float* values : subset.values) {
    std::copy_n(values, 2, model.x.row(model.y.size()).begin());
    model.y.push_back(values[2]);
  }
  return model;
}

/// The scaled score of the subset's dense likelihood, by central differences.
Vector dense_score(const Store& store, BatchSize size, const Subset& subset, const Vector& theta) {
  const DenseModel model = model_of(subset);
  Vector score;
  for (std::size_t j = 0; j < 5; ++j) {
    const auto at = [&](double change) {
      Vector t = theta;
      t[j] += change;
      return model.log_likelihood({t[0], t[1]}, {std::exp(t[2]), std::exp(t[3]), std::exp(t[4])});
    };
    const double scale = j == 2 || j == 3 ? static_cast<double>(store.factors[j - 2].levels()) / size[j - 2]
                                          : store.observations() / static_cast<double>(model.y.size());
    score.push_back(scale * (at(1e-5) - at(-1e-5)) / 2e-5);
  }
  return score;
}

Dataset data_of(const Scenario& scenario) {
  return build_dataset(make_design(Simulation(scenario, 1, 1).table(), scenario.model()),
                       {.index_cells = true});
}

Vector some_theta() { return {0.2, -0.1, -1.5, -0.9, -0.4}; }

TEST(SgldGradient, MatchesADenseLikelihood) {
  const Dataset data = data_of(simple_scenario(30, 20, 1, {1, 2, 1}));
  BalancedGradient gradient(data, {7, 5});
  const SubsetGradient::Score score = gradient.resample(Stream{});
  Vector value(5);
  score.evaluate(some_theta(), value);
  const Vector expected = dense_score(data.store, gradient.size(), score.subset(), some_theta());
  for (std::size_t j = 0; j < 5; ++j) EXPECT_NEAR(value[j], expected[j], 1e-6 * std::abs(expected[j]));
}

// By Fisher's identity, the mean of the complete-data gradients is the score.
TEST(PsgldGradient, AveragesToTheScoreOfADenseLikelihood) {
  for (const double observed : {0.6, 0.02}) {  // for the dense and the listed layout
    const Dataset data = data_of(simple_scenario(200, 150, observed, {1, 2, 1}));
    PigeonholeGradient gradient(data, observed > 0.5 ? BatchSize{9, 6} : BatchSize{70, 65},
                                {.warmup = 50, .scans = 400});
    std::vector<Vector> errors(5);
    Vector value(5);
    for (std::uint32_t trial = 0; trial < 100; ++trial) {
      const SubsetGradient::Score score = gradient.resample(Stream{.iteration = trial});
      score.evaluate(some_theta(), value);
      const Vector expected = dense_score(data.store, gradient.size(), score.subset(), some_theta());
      for (std::size_t j = 0; j < 5; ++j) errors[j].push_back(value[j] - expected[j]);
    }
    for (const Vector& error : errors)
      EXPECT_NEAR(Distribution(error).mean(), 0, 4 * Distribution(error).sd() / 10);
  }
}

TEST(PsgldGradient, ARunUpOfSevenStretchesGivesTheChainInSequence) {
  const Dataset data = data_of(simple_scenario(200, 150, 0.05, {4, 9, 1}));  // which forgets slowly
  on_every_instruction_set([&] {
    for (const InnerChain inner :
         {InnerChain{10, 50, 56}, InnerChain{10, 50, 59}, InnerChain{0, 3, 7}, InnerChain{16, 16, 28}}) {
      PigeonholeGradient stretched(data, {70, 61}, inner);
      PigeonholeGradient reference(data, {70, 61}, inner, true);
      Vector value(5);
      Vector expected(5);
      for (std::uint32_t trial = 0; trial < 3; ++trial) {
        const Vector theta{0.2, -0.1, -1, -0.5, -3};
        stretched.resample({.iteration = trial}).evaluate(theta, value);
        reference.resample({.iteration = trial}).evaluate(theta, expected);
        // The rounding of floats, in sums with one term for each observation.
        for (std::size_t j = 0; j < 5; ++j)
          EXPECT_NEAR(value[j], expected[j], 1e-5 * data.store.observations());
      }
    }
  });
}

TEST(PsgldGradient, StretchesServeOnlyWhereTheChainForgetsQuickly) {
  const auto run_up = [](std::array<double, 3> variances) {
    const Dataset data = data_of(simple_scenario(1000, 800, 0.05, variances));
    return choose_run_up(data, {200, 200}, {}, moment_point(data.store));
  };
  const std::uint32_t quick = run_up({0.05, 0.05, 1});
  EXPECT_EQ(quick > 0, kernels::active_instruction_set() != "scalar");
  EXPECT_LT(quick, StretchedChain::stretch({}));
  EXPECT_EQ(run_up({9, 4, 1}), 0);
}

TEST(Psgld, RunsUntilItHasConverged) {
  const Summary summary = fit_scenario(simple_scenario(1000, 800, 0.05, {0.05, 0.05, 1}), {{"psgld"}});
  EXPECT_EQ(summary.methods[0].convergence.target_ess, 400);
  EXPECT_EQ(verdict_on(summary.methods[0]), Verdict::kConverged);
}

TEST(StepSizes, GiveAGaussianTargetItsVariance) {
  const Vector curvature{4, 1e4, 2, 30, 900};
  const Vector noise{1, 1e7, 5000, 30, 1e6};
  const Steps steps = automatic_steps({Matrix::diagonal(noise), Matrix::diagonal(curvature)}, 2);
  const Matrix injected = steps.noise * transpose(steps.noise);
  for (std::size_t j = 0; j < 5; ++j) {
    const double kept = 1 - steps.drift(j, j) * curvature[j];
    const double stationary =
        (std::pow(steps.drift(j, j), 2) * noise[j] + injected(j, j)) / (1 - kept * kept);
    EXPECT_NEAR(stationary * curvature[j], 1, 0.026);  // 1 / (1 − ε/4) at the largest step
  }
}

TEST(StepSizes, TheUsersDiagonalActsOnTheUsersCoefficients) {
  const DenseModel model = DenseModel::simulate(random_levels(200, {9, 9}, 1), {1, 1, 1}, 1);
  const Dataset data = dataset_of(model.table(), model.model());
  const Store& store = data.store;
  const Vector sizes{1e-3, 2e-5, 3e-4, 4e-4, 5e-6};
  const Steps steps = diagonal_steps(store, sizes);
  const Matrix noise = store.conditioning.map * steps.noise.block(0, 2);
  EXPECT_NEAR(noise(0, 0), std::sqrt(1e-3), 1e-12);
  EXPECT_NEAR(noise(0, 1), 0, 1e-12);
  for (std::size_t j = 0; j < 5; ++j) EXPECT_NEAR(diagonal_of(store, steps)[j] / sizes[j], 1, 1e-9);
}

TEST(StepSizes, ValuesComeAsOneNumberAListOrPairs) {
  const Names names{"b[a,b]", "b[x]", "sigma2[g]"};
  EXPECT_EQ(parameter_values("2", names, "--init"), (Vector{2, 2, 2}));
  EXPECT_EQ(parameter_values("1, 2,3", names, "--init"), (Vector{1, 2, 3}));
  EXPECT_EQ(parameter_values("b[a,b]=5,b=1,sigma2=3", names, "--init"), (Vector{5, 1, 3}));
  EXPECT_TRUE(contains(refusal([&] { parameter_values("b[z]=1", names, "--init"); }), "Did you mean 'b[x]'"));
}

void expect_within(const Summary& summary, double posterior_sds) {
  for (std::size_t j = 0; j < summary.layout.size(); ++j) {
    EXPECT_LE(summary.methods[1].parameters[j][kW2] / summary.methods[0].parameters[j][kSd], posterior_sds)
        << summary.layout.names()[j];
  }
}

Scenario papers_scenario(double observed) {
  return {.rows = 1000,
          .columns = 1000,
          .bands = {{1000, observed}},
          .covariates = {{.count = 5, .variance = 0.5}},
          .b = {3, 2, 4, 6, 5},
          .variances = {9, 4, 1}};
}

TEST(Psgld, IsCloseOnGaussianDataWithNoTuning) {
  expect_within(fit_scenario(papers_scenario(0.1), {{"collapsed"}, {"psgld"}}), 0.5);
}

TEST(Psgld, ReachesThePosteriorFromThePapersStart) {
  expect_within(
      fit_scenario(
          papers_scenario(0.1),
          {{"collapsed"},
           {"psgld", {.chains = 2, .draws = 200, .batch_rows = 100, .batch_cols = 100, .init = "1"}}},
          "paper"),
      0.5);
}

TEST(Sgld, IsCloseOnAFullMatrix) {
  expect_within(fit_scenario(papers_scenario(1),
                             {{"collapsed"}, {"sgld", {.batch_rows = 20, .batch_cols = 20}}}, "paper"),
                0.25);
}

TEST(Sgld, RefusesMissingCellsAndNamesPsgld) {
  EXPECT_TRUE(contains(refusal([] { fit_scenario(simple_scenario(30, 30, 0.9, {1, 1, 1}), {{"sgld"}}); }),
                       "Use psgld"));
}

TEST(PsgldCv, IsCloseAndQuietOnGaussianData) {
  const Summary summary = fit_scenario(papers_scenario(0.1), {{"collapsed"}, {"psgld-cv"}}, "paper");
  expect_within(summary, 0.2);
  EXPECT_TRUE(summary.warnings.empty());
}

TEST(PsgldCv, WarnsWhereThePosteriorIsFarFromNormal) {
  for (const Scenario& scenario :
       {simple_scenario(6, 300, 0.5, {1, 1, 1}), simple_scenario(300, 300, 0.1, {0, 1, 1})}) {
    const std::string warnings =
        join(fit_scenario(scenario, {{"psgld-cv", {.chains = 1, .draws = 20}}}).warnings);
    EXPECT_TRUE(contains(warnings, "sigma2[row] is far from normal"));
    EXPECT_TRUE(contains(warnings, "collapsed"));
  }
}

TEST(Langevin, StepsChangeAtTheGivenIterationAndDivergenceStopsTheChain) {
  try {
    fit_scenario(simple_scenario(40, 40, 0.5, {1, 1, 1}),
                 {{"psgld", {.step_change = 300, .step_size = "1e-6", .step_size_after = "100"}}});
    FAIL();
  } catch (const MethodError& error) {
    EXPECT_TRUE(contains(error.what(), "chain 1 diverged at iteration 30"));
  }
}

}  // namespace
}  // namespace crosshatch::testing
