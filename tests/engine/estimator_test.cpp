// REML, the posterior mode and the method of moments against dense algebra.
#include <cmath>

#include "engine/linear/posterior_mode.h"
#include "engine/schedule/fit.h"
#include "tests/support/dense_model.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

Estimate reml_of(const DenseModel& model) {
  return estimate_by_reml(dataset_of(model.table(), model.model()));
}

/// No small change of a variance may raise the dense restricted likelihood, and b must be the dense GLS
/// estimate.
void expect_maximum(const DenseModel& model, const Estimate& estimate, double relative_change) {
  const Vector variances(estimate.values.begin() + 2, estimate.values.end());
  const DenseModel::Marginal best = model.marginal(variances);
  for (std::size_t j = 0; j < 2; ++j) {
    EXPECT_NEAR(estimate.values[j], best.b[j], 1e-4 * estimate.standard_errors[j]);
    EXPECT_NEAR(estimate.standard_errors[j] / std::sqrt(best.b_covariance(j, j)), 1, 1e-4);
  }
  for (std::size_t k = 0; k < variances.size(); ++k) {
    for (const double sign : {-1.0, 1.0}) {
      Vector moved = variances;
      moved[k] = variances[k] > 0 ? variances[k] * (1 + sign * relative_change) : 1e-4;
      EXPECT_LT(model.marginal(moved).log_likelihood, best.log_likelihood) << "variance " << k;
    }
  }
  EXPECT_FALSE(contains(join(estimate.warnings), "not converged"));
}

TEST(Reml, MaximisesTheDenseLikelihoodForOneToFourFactors) {
  int zeros = 0;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    std::vector<std::uint32_t> sizes{25, 4, 9, 3};
    Vector variances{0.8, 0, 0.1, 30};
    sizes.resize(1 + seed % 4);
    variances.resize(sizes.size());
    variances.push_back(1);
    const DenseModel model = DenseModel::simulate(random_levels(90, sizes, seed), variances, seed);
    const Estimate estimate = reml_of(model);
    expect_maximum(model, estimate, 0.01);
    const bool has_zero =
        std::find(estimate.values.begin(), estimate.values.end(), 0.0) != estimate.values.end();
    EXPECT_EQ(has_zero, static_cast<bool>(contains(join(estimate.warnings), "at zero")));
    zeros += has_zero ? 1 : 0;
  }
  EXPECT_GT(zeros, 5);
}

TEST(Reml, MaximisesTheDenseLikelihoodOnHardDesigns) {
  const std::vector<DenseModel> models{
      DenseModel::simulate(weak_levels(300, {3, 1}, 30, 30, 1), {1, 1, 1e-3}, 1),
      DenseModel::simulate(weak_levels(300, {4, 2, 1}, 15, 3, 2), {1, 0.5, 0.5, 0.01}, 2),
      DenseModel::simulate(random_levels(300, {40, 20}, 3), {1, 1, 1e-7}, 3),
      DenseModel::simulate(random_levels(300, std::vector<std::uint32_t>(12, 10), 4), Vector(13, 0.5), 4)};
  for (const DenseModel& model : models) expect_maximum(model, reml_of(model), 0.01);
}

TEST(Reml, IsTheSameOnAnyNumberOfThreadsAndAgreesWithThePosterior) {
  const Scenario scenario = simple_scenario(3000, 2000, 0.003, {0.4, 0.2, 1});
  std::array<Summary, 2> summaries;
  with_threads(1, [&] { summaries[0] = fit_scenario(scenario, {{"reml"}}); });
  with_threads(3, [&] { summaries[1] = fit_scenario(scenario, {{"reml"}, {"collapsed"}}); });
  for (std::size_t j = 0; j < 5; ++j) {
    const double estimate = summaries[0].methods[0].parameters[j][kEstimate];
    const ParameterSummary& posterior = summaries[1].methods[1].parameters[j];
    EXPECT_EQ(estimate, summaries[1].methods[0].parameters[j][kEstimate]);
    EXPECT_NEAR(estimate, posterior[kMedian], 0.15 * posterior[kSd]);
  }
}

TEST(Reml, SaysSoWhenThereIsNoMaximum) {
  const DenseModel model = DenseModel::simulate(random_levels(90, {9, 7}, 1), {1, 1, 0}, 1);
  std::string message;
  try {
    message = join(reml_of(model).warnings);
  } catch (const std::runtime_error& error) {
    message = error.what();
  }
  EXPECT_TRUE(contains(message, "not converged") || contains(message, "no maximum")) << message;
}

TEST(PosteriorMode, IsWhereTheDensePosteriorIsFlat) {
  const DenseModel model = DenseModel::simulate(random_levels(200, {30, 25}, 1), {1, 0.5, 1}, 1);
  const Dataset data = dataset_of(model.table(), model.model());
  const Store& store = data.store;
  const double unit = store.conditioning.unit;
  const PosteriorMode mode = find_posterior_mode(
      store, make_priors({.name = "paper"}, data.layout[kVariances].labels, 1, Vector(3, unit)));
  ASSERT_TRUE(mode.converged);
  for (std::size_t k = 0; k < 3; ++k) {
    const auto at = [&](double change) {
      Vector variances;
      for (std::size_t l = 0; l < 3; ++l)
        variances.push_back(unit * unit * std::exp(mode.theta[2 + l] + (l == k ? change : 0)));
      return model.marginal(variances).log_likelihood -
             (k == 2 ? 0.01 : 1) * (std::log(variances[k]) + 1 / variances[k]);
    };
    const double curvature = (2 * at(0) - at(1e-3) - at(-1e-3)) / 1e-6;
    EXPECT_NEAR((at(1e-3) - at(-1e-3)) / 2e-3 / std::sqrt(curvature), 0, 0.02);
    EXPECT_NEAR(mode.curvature(2 + k, 2 + k) / curvature, 1, 0.1);
  }
}

TEST(Moments, StandardErrorsAreThoseOfTheDenseSandwich) {
  std::vector<std::vector<std::uint32_t>> levels(2);
  for (std::uint32_t cell = 0; cell < 20 * 15; cell += 1 + cell % 3 % 2 + cell % 7 / 6) {
    levels[0].push_back(cell / 15);
    levels[1].push_back(cell % 15);
  }
  const DenseModel model = DenseModel::simulate(levels, {4, 0.5, 1}, 1);
  const Estimate estimate = estimate_by_moments(dataset_of(model.table(), model.model()));
  const Vector variances(estimate.values.begin() + 2, estimate.values.end());
  const Matrix weighted = transpose(model.x) * inverse(model.covariance({variances[0], 0, variances[2]}));
  const Matrix estimator = inverse(weighted * model.x) * weighted;
  const Matrix covariance = estimator * model.covariance(variances) * transpose(estimator);
  for (std::size_t j = 0; j < 2; ++j)
    EXPECT_NEAR(estimate.standard_errors[j], std::sqrt(covariance(j, j)), 1e-10);
}

TEST(Moments, RefuseRepeatedCellsAndWarnOfANegativeVariance) {
  const DenseModel repeated = DenseModel::simulate(random_levels(90, {5, 4}, 1), {1, 1, 1}, 1);
  EXPECT_TRUE(contains(refusal([&] { estimate_by_moments(dataset_of(repeated.table(), repeated.model())); }),
                       "Use reml"));
  // Every row has the same mean.
  const ModelOptions model{.formula = "y ~ (1|g) + (1|h)"};
  const Table table =
      parse_table("y,g,h\n1,a,x\n5,a,y\n3,a,z\n3,b,x\n4,b,y\n2,b,z\n2,c,x\n6,c,y\n1,c,z\n", model);
  const Estimate estimate = estimate_by_moments(dataset_of(table, model));
  EXPECT_EQ(estimate.values[1], 0);
  EXPECT_TRUE(contains(join(estimate.warnings), "sigma2[g] was negative"));
}

}  // namespace
}  // namespace crosshatch::testing
