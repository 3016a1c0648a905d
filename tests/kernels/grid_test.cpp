// Which values are on the grid, and what rounding to it does to a draw.
#include "kernels/grid.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "kernels/levels.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

using kernels::kGridStep;

TEST(Grid, HoldsOnlyWhatItCanHoldExactly) {
  on_every_instruction_set([] {
    for (std::size_t place = 0; place < 3 * kLanes; ++place) {
      std::vector<Lanes> values(3, -kernels::kLargestOnGrid);
      std::vector<kernels::GridLanes> steps(3);
      double& value = values[place / kLanes][place % kLanes] = 5 * kGridStep;
      ASSERT_TRUE(kernels::count_grid_steps(values, steps.data()));
      EXPECT_EQ(steps[place / kLanes].value[place % kLanes], 5);
      for (const double off :
           {kGridStep / 2, 1 + 0x1p-52, kernels::kLargestOnGrid + kGridStep, -1e30, std::nan("")}) {
        value = off;
        EXPECT_FALSE(kernels::count_grid_steps(values, steps.data())) << off;
      }
    }
  });
}

TEST(Grid, RoundingMovesADrawByATinyShareOfItsSd) {
  on_every_instruction_set([] {
    constexpr std::uint32_t kDrawn = 64;
    const std::vector<kernels::Tier> tiers{{0, kDrawn, 1}};
    const Lanes sds = by_lane([](std::size_t lane) { return std::pow(10, -static_cast<double>(lane)); });
    const std::vector<Lanes> residuals(kDrawn);
    std::vector<Lanes> effects(kDrawn);
    kernels::draw_effects({tiers, nullptr, nullptr, 0},
                          {.ratio = 1, .residual_variance = sds * sds, .from_prior = true}, residuals.data(),
                          effects.data(), nullptr);
    std::vector<float> normals(kDrawn * kLanes);
    kernels::fill_lane_normals({}, 0, normals);
    for (std::size_t at = 0; at < normals.size(); ++at) {
      const double effect = effects[at / kLanes][at % kLanes];
      const double sd = sds[at % kLanes];
      const bool is_rounded = sd >= kernels::kLeastSdToRound;
      EXPECT_EQ(std::remainder(effect, kGridStep) == 0, is_rounded);
      EXPECT_NEAR(effect, sd * normals[at], is_rounded ? kGridStep / 2 : 1e-15 * sd);
    }
  });
}

}  // namespace
}  // namespace crosshatch::testing
