// Reproducibility across threads and checkpoints, failures, and the effects that are gathered on the way.
#include <atomic>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/schedule/scheduler.h"
#include "tests/support/dense_model.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

std::vector<Vector> numbers_in(const Posterior& entry) {
  std::vector<Vector> all;
  for (std::size_t j = 0; j < entry.layout.size(); ++j) all.push_back(entry.series(j));
  const auto effects = entry.effects();
  for (const FactorEffects& factor : effects->factors) all.push_back(factor.means);
  return all;
}

struct Subject {
  std::string method;
  std::string family;
  std::string scan;
  bool slopes = false;
  friend std::ostream& operator<<(std::ostream& out, const Subject& subject) { return out << subject.method; }
};

Scenario scenario_for(const Subject& subject) {
  Scenario scenario = simple_scenario(700, 500, subject.method == "sgld" ? 1 : 0.3, {0.3, 0.2, 1});
  if (subject.slopes) scenario.slopes.fill({{"x1"}, {0.1}});
  return with_family(scenario, find_family(subject.family));
}

class EachSampler : public ::testing::TestWithParam<Subject> {
 public:
  Scenario scenario = scenario_for(GetParam());
  Plan plan{.model = scenario.model(),
            .methods = {{GetParam().method,
                         {.chains = 2,
                          .warmup = 10,
                          .draws = 12,
                          .thin = 2,
                          .batch_rows = 30,
                          .batch_cols = 30,
                          .scan = GetParam().scan}}}};
  Table table = Simulation(scenario, 1, 1).table();
};

TEST_P(EachSampler, DrawsDoNotDependOnThreadsOrOnOtherChains) {
  std::vector<Vector> alone;
  with_threads(1, [&] { alone = numbers_in(fit_in_memory(table, plan)); });
  with_threads(7, [&] { EXPECT_EQ(numbers_in(fit_in_memory(table, plan)), alone); });
  plan.methods[0].options.chains = 9;
  Vector more = fit_in_memory(table, plan).series(0);
  EXPECT_NE(more.front(), more[12]);
  more.resize(24);
  EXPECT_EQ(more, alone[0]);
  plan.seed = 2;
  EXPECT_NE(fit_in_memory(table, plan).series(0).front(), more.front());
}

TEST_P(EachSampler, ASavedStateContinuesBitForBit) {
  const Fit fit(table, plan);
  const std::vector<Job>& jobs = fit.jobs();
  Team team;
  const auto original = jobs[0].sampler.start(jobs[0].problem.stream, team);
  const auto restored = jobs[0].sampler.start(jobs[0].problem.stream, team);
  for (std::uint32_t iteration = 0; iteration < 7; ++iteration) original->step(iteration, team);
  Archive saved;
  original->archive(saved);
  Archive loading(saved.bytes());
  restored->archive(loading);
  std::array draws{Vector(fit.data()->layout.size()), Vector(fit.data()->layout.size())};
  for (std::uint32_t iteration = 7; iteration < 14; ++iteration) {
    original->step(iteration, team);
    restored->step(iteration, team);
  }
  original->read(0, draws[0]);
  restored->read(0, draws[1]);
  EXPECT_EQ(draws[0], draws[1]);
}

INSTANTIATE_TEST_SUITE_P(Scheduler, EachSampler,
                         ::testing::Values(Subject{"collapsed", "gaussian"}, Subject{"collapsed", "ordinal"},
                                           Subject{"collapsed", "negbinomial", "", true},
                                           Subject{"collapsed", "gaussian", "direct"},
                                           Subject{"collapsed", "gaussian", "accelerated"},
                                           Subject{"collapsed", "gaussian", "", true},
                                           Subject{"collapsed", "gaussian", "accelerated", true},
                                           Subject{"gibbs", "gaussian"}, Subject{"psgld", "gaussian"},
                                           Subject{"psgld-cv", "gaussian"}, Subject{"sgld", "gaussian"}),
                         [](const auto& entry) {
                           return (entry.param.method == "psgld-cv" ? "cv" : entry.param.method) + "_" +
                                  entry.param.family + entry.param.scan +
                                  (entry.param.slopes ? "_slopes" : "");
                         });

class CountingOutput final : public MemoryOutput {
 public:
  bool claim(std::uint32_t /*replication*/) override {
    const std::lock_guard lock(mutex);
    most = std::max(most, ++in_flight);
    return true;
  }
  void release(std::uint32_t /*replication*/) override {
    const std::lock_guard lock(mutex);
    --in_flight;
  }
  std::mutex mutex;
  int in_flight = 0;
  int most = 0;
};

TEST(Scheduler, AFailedReplicationIsRecordedAndTheRestGoOn) {
  const Scenario scenario = simple_scenario(30, 20, 0.5, {1, 1, 1});
  const Plan plan = plan_of(scenario.model(), "collapsed", {.draws = 50});
  CountingOutput output;
  Monitor unwatched;
  with_threads(4, [&] {
    Scheduler(output, unwatched)
        .sweep(
            plan, {1, 2, 3, 4, 5, 6, 7, 8},
            [&](const Plan& rest, std::uint32_t replication) {
              Table table = Simulation(scenario, 1, replication).table();
              if (replication == 3) table.columns[2] = number_column("y", Vector(table.rows, 1));
              return Fit(std::move(table), rest, replication);
            },
            2);
  });
  EXPECT_TRUE(contains(*output.failure(3, "collapsed"), "constant"));
  EXPECT_EQ(output.result(8, "collapsed")->series(0).size(), 400);
  EXPECT_LE(output.most, 2);
}

// A very tight prior fixes the variances, and the effects' posterior is then a known normal distribution.
TEST(Effects, MatchTheDensePosterior) {
  const Vector variances{0.7, 0.4, 1};
  const DenseModel model = DenseModel::simulate(random_levels(150, {12, 9}, 1), variances, 1);
  const Matrix precision = inverse(model.covariance(variances));
  const Matrix weighted = precision * model.x;
  const Matrix projection =
      precision + -1 * (weighted * model.marginal(variances).b_covariance * transpose(weighted));
  for (const std::string method : {"collapsed", "psgld-cv"}) {
    Plan plan{.model = model.model(), .methods = {{method, {.chains = 8, .draws = 250, .thin = 30}}}};
    plan.model.prior.components = {{"g0", {1e5, 0.7e5}}, {"g1", {1e5, 0.4e5}}, {"Residual", {1e5, 1e5}}};
    const FactorEffects effects = fit_in_memory(model.table(), plan).effects()->factors[0];
    for (std::size_t level = 0; level < 12; ++level) {
      Matrix z(1, 150);
      for (std::size_t i = 0; i < 150; ++i)
        z(0, i) = std::to_string(model.levels[0][i]) == effects.labels[level] ? variances[0] : 0;
      const double sd = std::sqrt(variances[0] - (z * projection * transpose(z))(0, 0));
      // Of the 2,000 draws, at least half are effective.
      EXPECT_NEAR(effects.means[level], (z * projection * model.y)[0], 4 * sd / std::sqrt(1000)) << method;
      EXPECT_NEAR(effects.sds[level], sd, 4 * sd / std::sqrt(2000)) << method;
    }
  }
}

TEST(Plan, TheDrawsOfTheEffectsFollowTheirNumber) {
  for (const auto& [effects, draws] : std::map<std::size_t, std::uint32_t>{
           {36, 512}, {512, 64}, {4096, 8}, {131'072, 8}, {262'144, 4}, {1'500'000, 2}})
    EXPECT_EQ(Plan().effect_draws_for(16, effects), draws) << effects;
  EXPECT_EQ(Plan{.effect_draws = 5}.effect_draws_for(16, 36), 5);
}

}  // namespace
}  // namespace crosshatch::testing
