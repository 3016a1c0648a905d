// The change of variables that carries effects along.
#include <gtest/gtest.h>

#include <cmath>

#include "kernels/carried_effects.h"
#include "kernels/random.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

/// Levels whose likelihood is Σ sin α, which is nothing like what their guide supposes.
class SineLevels {
 public:
  static constexpr std::size_t kLevels = 20;

  explicit SineLevels(std::size_t columns)
      : q(columns),
        root(q * q),
        pulls(kLevels * q),
        standard(pulls),
        effects(pulls),
        pull_slopes(pulls),
        root_slope(root) {
    LaneRandom random(Stream{.seed = q});
    for (std::size_t j = 0; j < q; ++j) {
      for (std::size_t k = 0; k <= j; ++k) root[j * q + k] = 0.3 * random.normal() + (j == k ? 1 : 0);
    }
    for (std::size_t level = 0; level < kLevels; ++level) {
      Matrix z(q, 2);
      for (double& entry : z.entries()) entry = random[0].normal();
      const Matrix gram = z * transpose(z);
      curvatures.insert(curvatures.end(), gram.entries().begin(), gram.entries().end());
    }
    for (Lanes& pull : pulls) pull = random.normal();
    for (Lanes& z : standard) z = random.normal();
  }

  [[nodiscard]] kernels::CarriedLevels view() const {
    return {kLevels, q, curvatures.data(), pulls.data(), root.data()};
  }

  double log_density() {
    kernels::carry_effects(view(), standard.data(), effects.data());
    std::vector<Lanes> slopes;
    double sum = 0;
    for (const Lanes& effect : effects) {
      sum += std::sin(effect[kLane]);
      slopes.emplace_back(std::cos(effect[kLane]));
    }
    return sum + kernels::carried_slopes(view(), standard.data(), slopes.data(), pull_slopes.data(),
                                         root_slope.data())[kLane];
  }

  double difference_in(Lanes& entry) {
    entry += 1e-6;
    const double up = log_density();
    entry -= 2e-6;
    const double down = log_density();
    entry += 1e-6;
    return (up - down) / 2e-6;
  }

  static constexpr std::size_t kLane = 6;
  std::size_t q;
  Vector curvatures;
  std::vector<Lanes> root, pulls, standard, effects, pull_slopes, root_slope;
};

TEST(CarriedEffects, HaveTheSlopesOfTheirDensityAndCanBeUndone) {
  on_every_instruction_set([] {
    for (const std::size_t q : {1, 2, 4}) {
      SineLevels levels(q);
      levels.log_density();
      const SineLevels first = levels;
      for (std::size_t e = 0; e < q * q; ++e)
        EXPECT_NEAR(first.root_slope[e][first.kLane], levels.difference_in(levels.root[e]), 1e-5);
      for (std::size_t j = 0; j < 2 * q; ++j)
        EXPECT_NEAR(first.pull_slopes[j][first.kLane], levels.difference_in(levels.pulls[j]), 1e-5);

      Matrix root(q, q);
      for (std::size_t e = 0; e < q * q; ++e) root.entries()[e] = first.root[e][first.kLane];
      const Matrix inverted = inverse(root);
      const std::vector<Lanes> inverse_root(inverted.entries().begin(), inverted.entries().end());
      kernels::standardise_effects(first.view(), inverse_root.data(), first.effects.data(),
                                   levels.standard.data());
      for (std::size_t j = 0; j < first.standard.size(); ++j)
        EXPECT_NEAR(levels.standard[j][first.kLane], first.standard[j][first.kLane], 1e-10);
    }
  });
}

}  // namespace

}  // namespace crosshatch::testing
