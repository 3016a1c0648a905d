#include "tests/support/ranks.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

constexpr int kDraws = 39;
constexpr int kBins = 10;

}  // namespace

void Ranks::add(const Posterior& fitted, const Vector& truth) {
  counts_.resize(truth.size(), std::vector<int>(kBins));
  sums_.resize(truth.size());
  ++cases_;
  for (std::size_t j = 0; j < truth.size(); ++j) {
    const Vector draws = fitted.series(j);
    const auto rank =
        std::count_if(draws.begin() + 1, draws.end(), [&](double draw) { return draw < truth[j]; });
    ++counts_[j].at(rank * kBins / (kDraws + 1));
    sums_[j] += static_cast<double>(rank);
  }
}

void Ranks::expect_uniform() const {
  ASSERT_GT(cases_, 0);
  for (std::size_t j = 0; j < counts_.size(); ++j) {
    EXPECT_LT(uniformity_score(counts_[j]), 3.5) << "parameter " << j;
    EXPECT_NEAR(sums_[j] / cases_, kDraws / 2.0, 3.5 * (kDraws + 1) / std::sqrt(12.0 * cases_))
        << "parameter " << j;
  }
}

}  // namespace crosshatch::testing
