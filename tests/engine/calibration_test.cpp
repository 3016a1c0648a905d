// Simulation-based calibration of the Gaussian samplers without slopes.
#include "tests/support/dense_model.h"
#include "tests/support/ranks.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

// The flat prior on b needs no draw: shifting b shifts its posterior.
void expect_calibrated(const std::string& method, std::uint32_t thin, const std::string& scan = "",
                       bool weak = false) {
  constexpr int kCases = 500;
  constexpr std::uint32_t kObservations = 60;
  constexpr InverseGamma kPrior{3, 1.5};
  Plan plan = plan_of({.formula = "y ~ x + (1|g0) + (1|g1)"}, method,
                      {.chains = kLanes, .warmup = 4 * thin, .draws = 5, .thin = thin, .scan = scan});
  plan.model.prior.components = {{"g0", kPrior}, {"g1", kPrior}, {"Residual", kPrior}};
  Ranks ranks;
  for (; plan.seed <= kCases; ++plan.seed) {
    Random random(Stream{.seed = plan.seed, .stage = 9});
    const auto variance = [&] { return kPrior.rate / random.gamma(kPrior.shape); };
    const Vector variances{variance(), variance(), variance()};
    const DenseModel model = DenseModel::simulate(weak ? weak_levels(kObservations, {3, 2}, 4, 2, plan.seed)
                                                       : random_levels(kObservations, {9, 6}, plan.seed),
                                                  variances, plan.seed);
    ranks.add(fit_in_memory(model.table(), plan), {1, 0.5, variances[0], variances[1], variances[2]});
  }
  ranks.expect_uniform();
}

TEST(Calibration, Collapsed) { expect_calibrated("collapsed", 8, "plain"); }
TEST(Calibration, DirectScans) {
  for (const bool weak : {false, true}) expect_calibrated("collapsed", 8, "direct", weak);
}
TEST(Calibration, AcceleratedScans) {
  for (const bool weak : {false, true}) expect_calibrated("collapsed", 8, "accelerated", weak);
}
TEST(Calibration, Gibbs) { expect_calibrated("gibbs", 60); }

}  // namespace
}  // namespace crosshatch::testing
