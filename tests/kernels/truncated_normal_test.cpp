#include "kernels/truncated_normal.h"

#include <cmath>
#include <numbers>

#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

// Long doubles hold these probabilities out to 150 standard deviations.
long double beyond(long double x) { return std::erfc(x / std::numbers::sqrt2_v<long double>) / 2; }
long double between(long double a, long double b) {
  return a + b >= 0 ? beyond(a) - beyond(b) : beyond(-b) - beyond(-a);
}

struct Cases {
  std::vector<Lanes> bounds{-kernels::kOpenBound, -0.7, -0.69, 1.5, kernels::kOpenBound};
  std::vector<std::uint8_t> categories;
  std::vector<Lanes> predictors;

  Cases() {
    LaneRandom random(Stream{});
    for (std::size_t i = 0; i < 403; ++i) {
      categories.push_back(i % 4);
      predictors.push_back(random.normal() * (i % 3 == 0 ? 9 : 1));
    }
  }
};

TEST(TruncatedNormal, DrawsAreExactQuantilesFarIntoTheTails) {
  on_every_instruction_set([] {
    const Cases cases;
    std::vector<Lanes> draws = cases.predictors;
    kernels::draw_truncated_normals(cases.categories.data(), cases.bounds.data(), Stream{}, 0, draws);
    for (std::uint32_t i = 0; i < draws.size(); ++i) {
      Vector uniforms(32 * kLanes);
      kernels::fill_lane_uniforms(Stream{}, i / 32 * 32, uniforms);
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const double eta = cases.predictors[i][lane];
        const double a = cases.bounds[cases.categories[i]][0] - eta;
        const double b = cases.bounds[cases.categories[i] + 1][0] - eta;
        const double z = draws[i][lane] - eta;
        const long double share = (a + b >= 0 ? between(z, b) : between(a, z)) / between(a, b);
        ASSERT_NEAR(static_cast<double>(share), uniforms[i % 32 * kLanes + lane], 1e-7) << a << " to " << b;
      }
    }
  });
}

TEST(TruncatedNormal, CategoryTermsAreTheLikelihoodAndItsDerivatives) {
  on_every_instruction_set([] {
    const Cases cases;
    std::vector<kernels::CategoryTerms> terms(4);
    kernels::add_category_terms(cases.categories.data(), cases.bounds.data(), cases.predictors, terms.data());
    for (std::size_t k = 0; k < 4; ++k) {
      constexpr long double kStep = 1e-5L;
      const auto at = [&](int lower, int upper) {
        long double sum = 0;
        for (std::size_t i = k; i < cases.predictors.size(); i += 4) {
          const long double eta = cases.predictors[i][3];
          sum += std::log(between(cases.bounds[k][0] + lower * kStep - eta,
                                  cases.bounds[k + 1][0] + upper * kStep - eta));
        }
        return sum;
      };
      const auto check = [](const Lanes& value, long double expected, double tolerance) {
        EXPECT_NEAR(value[3], static_cast<double>(expected), tolerance * (1 + std::abs(value[3])));
      };
      check(terms[k].log_likelihood, at(0, 0), 1e-9);
      check(terms[k].lower_slope, (at(1, 0) - at(-1, 0)) / (2 * kStep), 1e-5);
      check(terms[k].upper_slope, (at(0, 1) - at(0, -1)) / (2 * kStep), 1e-5);
      check(terms[k].lower_curvature, (2 * at(0, 0) - at(1, 0) - at(-1, 0)) / (kStep * kStep), 1e-4);
      check(terms[k].upper_curvature, (2 * at(0, 0) - at(0, 1) - at(0, -1)) / (kStep * kStep), 1e-4);
      check(terms[k].cross_curvature, (at(1, -1) + at(-1, 1) - at(1, 1) - at(-1, -1)) / (4 * kStep * kStep),
            1e-4);
    }
  });
}

}  // namespace
}  // namespace crosshatch::testing
