// Simulation-based calibration of the samplers without slopes.
#include <algorithm>
#include <cmath>

#include "engine/methods/exact/cutpoints.h"
#include "engine/methods/exact/latent_response.h"
#include "tests/support/dense_model.h"
#include "tests/support/ranks.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

constexpr std::uint32_t kObservations = 60;
constexpr InverseGamma kPrior{3, 1.5};

struct Case {
  Vector truth;
  Table table;
};

/// Nothing, if a category is empty. Choosing cases by their data alone keeps the ranks uniform.
std::optional<Case> draw_case(const Family& family, bool weak, std::uint64_t seed) {
  Random random(Stream{.seed = seed, .stage = 9});
  const auto variance = [&] { return kPrior.rate / random.gamma(kPrior.shape); };
  const Vector variances{variance(), variance(), &family == &gaussian_family() ? variance() : 1};
  DenseModel model = DenseModel::simulate(
      weak ? weak_levels(kObservations, {3, 2}, 4, 2, seed) : random_levels(kObservations, {9, 6}, seed),
      variances, seed);
  // The Gaussian model's flat prior on b needs no draw: shifting b shifts its posterior.
  if (&family == &gaussian_family())
    return Case{{1, 0.5, variances[0], variances[1], variances[2]}, model.table()};

  const Matrix columns = transpose(model.x);
  const Distribution x(Vector(columns.row(1).begin(), columns.row(1).end()));
  const double slope = random.normal() * kCoefficientPriorSd / (x.sd() * std::sqrt(1 - 1.0 / kObservations));
  Vector cutpoints(&family == &probit_family() ? 1 : 3);
  for (double& cutpoint : cutpoints) cutpoint = kCutpointPriorSd * random.normal() + slope * x.mean();
  std::sort(cutpoints.begin(), cutpoints.end());
  Names labels;
  for (std::size_t i = 0; i < kObservations; ++i) {
    const double latent = model.y[i] - 1 + (slope - 0.5) * model.x(i, 1);
    labels.push_back(
        std::to_string(std::lower_bound(cutpoints.begin(), cutpoints.end(), latent) - cutpoints.begin()));
  }
  Case result{&family == &probit_family() ? Vector{-cutpoints[0], slope}
                                          : Vector{slope, cutpoints[0], cutpoints[1], cutpoints[2]},
              model.table()};
  result.truth.insert(result.truth.end(), {variances[0], variances[1]});
  result.table.columns[0] = text_column("y", labels);
  if (result.table.columns[0].labels.size() <= cutpoints.size()) return std::nullopt;
  return result;
}

void expect_calibrated(const Family& family, const std::string& method, std::uint32_t thin,
                       const std::string& scan = "", bool weak = false) {
  constexpr int kCases = 500;

  Plan plan = plan_of({.formula = "y ~ x + (1|g0) + (1|g1)", .family = std::string(family.traits.name)},
                      method, {.chains = kLanes, .warmup = 4 * thin, .draws = 5, .thin = thin, .scan = scan});
  plan.model.prior.components = {{"g0", kPrior}, {"g1", kPrior}};
  if (&family == &gaussian_family()) plan.model.prior.components["Residual"] = kPrior;
  Ranks ranks;
  for (int done = 0; done < kCases; ++plan.seed) {
    std::optional<Case> drawn = draw_case(family, weak, plan.seed);
    if (!drawn) continue;
    ++done;
    ranks.add(fit_in_memory(std::move(drawn->table), plan), drawn->truth);
  }
  ranks.expect_uniform();
}

TEST(Calibration, Collapsed) { expect_calibrated(gaussian_family(), "collapsed", 8, "plain"); }
TEST(Calibration, DirectScans) {
  for (const bool weak : {false, true}) expect_calibrated(gaussian_family(), "collapsed", 8, "direct", weak);
}
TEST(Calibration, AcceleratedScans) {
  for (const bool weak : {false, true})
    expect_calibrated(gaussian_family(), "collapsed", 8, "accelerated", weak);
}
TEST(Calibration, Gibbs) { expect_calibrated(gaussian_family(), "gibbs", 60); }
TEST(Calibration, Probit) { expect_calibrated(probit_family(), "collapsed", 40); }
TEST(Calibration, Ordinal) { expect_calibrated(ordinal_family(), "collapsed", 40); }

}  // namespace
}  // namespace crosshatch::testing
