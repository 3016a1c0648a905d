// Scenario files, and the data that they make.
#include <cmath>

#include "engine/schedule/fit.h"
#include "io/scenario/scenario_file.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

Scenario named(const std::string& name) { return io::parse_scenario(io::scenario_text(name), name); }

TEST(Scenario, EveryBuiltInOneRecoversItsTruth) {
  for (const std::string& name : io::built_in_scenarios()) {
    const Scenario scenario = named(name);
    const Summary summary = fit_scenario(scenario, {{"collapsed"}}, scenario.prior.name);
    const double expected = scenario.expected_ratings();
    EXPECT_NEAR(static_cast<double>(summary.data.observations), expected, 4 * std::sqrt(expected)) << name;
    const Truth truth = scenario.truth();
    EXPECT_EQ(truth.size(), name.starts_with("ratings") ? 0 : summary.layout.size()) << name;
    for (const ParameterSummary& parameter : summary.methods[0].parameters) {
      if (truth.empty()) break;
      EXPECT_NEAR(parameter[kMean], truth.at(parameter.name), 4 * parameter[kSd])
          << name << " " << parameter.name;
    }
  }
}

TEST(Scenario, CutsFallAtTheirQuantiles) {
  const Scenario scenario = named("ratings-2");
  const Vector y = numbers_of(Simulation(scenario, 1, 1).table(), "y");
  for (std::size_t k = 0; k < 4; ++k) {
    const auto below =
        std::count_if(y.begin(), y.end(), [&](double value) { return value <= scenario.cut_values[k]; });
    EXPECT_NEAR(static_cast<double>(below) / static_cast<double>(y.size()), scenario.cut_quantiles[k], 1e-4);
  }
}

TEST(Scenario, MovielensLikeHasLongTails) {
  const Scenario scenario = named("movielens-like");
  const Store store = dataset_of(Simulation(scenario, 1, 1).table(), scenario.model()).store;
  EXPECT_EQ(store.total_levels(), 6040 + 3043);
  EXPECT_FALSE(store.has_repeated_cells());
  for (const Factor& factor : store.factors) {
    EXPECT_GE(factor.counts.back(), 20);
    EXPECT_GE(factor.counts.front(), 2000);
  }
  const Scenario larger = scaled(scenario, 100);
  EXPECT_EQ((std::array{larger.rows, larger.columns}), (std::array<std::uint64_t, 2>{604'000, 30'430}));
  EXPECT_EQ(larger.expected_ratings(), 1e8);
}

TEST(Scenario, FaultsAreNamed) {
  const std::string start = "rows = 9\ncolumns = 9\nvariances = { row = 1, col = 1 }\n";
  for (const auto& fault : std::vector<std::pair<std::string, std::string>>{
           {"observd = 0.5", "line 4: unknown key 'observd' in the scenario. Did you mean 'observed'?"},
           {"observed = 2", "at most 1"},
           {"observed = \"half\"", "must be a number"},
           {"b = [1]", "b has 1 values"},
           {"[methods.psgld]\nbatch_row = 3", "'batch_rows'"},
           {"[methods.gibs]", "'gibbs'"},
           {"covariates = [{ kind = \"binary\", variance = 1 }]", "unknown key 'variance'"},
           {"rows = ", "line 4 is not valid TOML"},
           {"family = \"ordinal\"", "cutpoints"},
           {"[methods.gibbs]\ndraws = 1.5", "whole number"}}) {
    EXPECT_TRUE(
        contains(refusal([&] { io::parse_scenario(start + fault.first, "mine.toml"); }), fault.second));
  }
}

}  // namespace
}  // namespace crosshatch::testing
