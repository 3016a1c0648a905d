// W2, barycenters and diagnostics.
#include <rapidcheck.h>

#include <cmath>

#include "engine/base/normal.h"
#include "engine/posterior/autocovariance.h"
#include "engine/posterior/diagnostics.h"
#include "io/table/reader.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

Distribution normal_grid(double mean, double sd, int size) {
  Vector values;
  for (int i = 0; i < size; ++i) values.push_back(mean + sd * normal_quantile((i + 0.5) / size));
  return Distribution(values);
}

TEST(W2, MatchesClosedForms) {
  EXPECT_NEAR(w2(normal_grid(1, 2, 50'000), normal_grid(4, 6, 70'001)), 5, 1e-3);
  // The quantile functions differ by 0, 1, 2 and 1 on stretches of 1/3, 1/6, 1/6 and 1/3.
  EXPECT_DOUBLE_EQ(w2(Distribution({0, 3}), Distribution({2, 0, 1})), std::sqrt(1.0 / 6 + 4.0 / 6 + 1.0 / 3));
  Barycenter barycenter;
  barycenter.add(normal_grid(0, 1, 30'000));
  barycenter.add(normal_grid(3, 2, 20'001));
  barycenter.add(normal_grid(6, 6, 50'000));
  EXPECT_NEAR(w2(barycenter.distribution(), normal_grid(3, 3, 40'000)), 0, 0.01);
  EXPECT_NEAR(barycenter.distribution().mean(), 3, 1e-9);
}

TEST(W2, EqualsThatOfSamplesRepeatedToACommonSize) {
  EXPECT_TRUE(rc::check([] {
    const auto sample =
        rc::gen::nonEmpty(rc::gen::container<Vector>(rc::gen::cast<double>(rc::gen::inRange(-50, 50))));
    const Distribution a(*sample);
    const Distribution b(*sample);
    Barycenter barycenter;
    barycenter.add(a);
    barycenter.add(b);
    const std::size_t size = a.values().size() * b.values().size();
    double squares = 0;
    Vector halfway;
    for (std::size_t i = 0; i < size; ++i) {
      const double x = a.values()[i / b.values().size()];
      const double y = b.values()[i / a.values().size()];
      squares += (x - y) * (x - y) / static_cast<double>(size);
      halfway.push_back((x + y) / 2);
    }
    RC_ASSERT(std::abs(w2(a, b) - std::sqrt(squares)) < 1e-9);
    RC_ASSERT(w2(barycenter.distribution(), Distribution(halfway)) < 1e-9);
  }));
}

TEST(Distribution, QuantilesAreType7) {
  const Distribution sample({7, 1, 3, 15, 4});
  EXPECT_DOUBLE_EQ(sample.quantile(0), 1);
  EXPECT_DOUBLE_EQ(sample.quantile(0.1), 1.8);
  EXPECT_DOUBLE_EQ(sample.quantile(0.5), 4);
  EXPECT_DOUBLE_EQ(sample.quantile(0.9), 11.8);
  EXPECT_DOUBLE_EQ(sample.quantile(1), 15);
  EXPECT_DOUBLE_EQ(sample.sd(), std::sqrt(30));
}

TEST(Diagnostics, MatchThePosteriorPackageToSixDigits) {
  if (may_skip_reference_data()) GTEST_SKIP() << "needs CROSSHATCH_DATA_DIR";
  const Names figures{"rhat", "ess_bulk", "ess_tail", "mcse_mean"};
  std::vector<ColumnRequest> requests{{"series", ColumnKind::kText}};
  for (const std::string& figure : figures) requests.push_back({figure});
  const Table expected = io::read_table(data_file("diagnostics-expected.csv"), requests).table;
  ASSERT_EQ(expected.rows, 7);
  for (std::size_t row = 0; row < expected.rows; ++row) {
    const std::string series = texts_of(expected, "series")[row];
    const Vector draws =
        numbers_of(io::read_table(data_file("diagnostics-draws.csv"), {{series}}).table, series);
    const Diagnostics found = diagnose(draws, 4, Distribution(draws));
    const Vector got{found.rhat, found.ess_bulk, found.ess_tail, found.mcse_mean};
    for (std::size_t f = 0; f < 4; ++f)
      EXPECT_NEAR(got[f] / numbers_of(expected, figures[f])[row], 1, 1e-7) << series << " " << figures[f];
  }
}

TEST(Diagnostics, ConstantOrTooFewDrawsGiveNoValue) {
  for (const Vector& draws : {Vector(400, 0.1), Vector{1, 2, 3, 4}}) {
    const Diagnostics diagnostics = diagnose(draws, 4, Distribution(draws));
    EXPECT_TRUE(std::isnan(diagnostics.rhat) && std::isnan(diagnostics.ess_bulk) &&
                std::isnan(diagnostics.mcse_mean));
  }
}

TEST(Autocovariance, LongLagsByFftMatchDirectSums) {
  Matrix chains(2, 700);
  Random random(Stream{});
  for (double& value : chains.entries()) value = random.normal();
  Autocovariance autocovariance(chains);
  for (const std::size_t lag : {3, 300, 699}) {
    double sum = 0;
    for (std::size_t i = lag; i < 700; ++i)
      sum += chains(0, i) * chains(0, i - lag) + chains(1, i) * chains(1, i - lag);
    EXPECT_NEAR(autocovariance.at(lag), sum / 1400, 1e-12);
  }
}

}  // namespace
}  // namespace crosshatch::testing
