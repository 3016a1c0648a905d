// The kernels that pass over rows, against their definitions.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/densities.h"
#include "kernels/random.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

using kernels::Density;

/// Lanes, and their packed copy.
struct Packed {
  Packed(std::size_t items, bool in_doubles)
      : values(items), memory(items), view{memory.data(), in_doubles} {}

  /// Leaves the values as the kernels see them.
  void pack() {
    kernels::pack(values, view);
    unpack();
  }
  void unpack() {
    values.assign(values.size(), Lanes());
    kernels::add_unpacked(view, values);
  }

  std::vector<Lanes> values;
  std::vector<Lanes> memory;
  kernels::PackedLanes view;
};

long double link_probability(bool logistic, long double x) {
  return logistic ? 1 / (1 + std::exp(-x)) : std::erfc(-x / std::numbers::sqrt2_v<long double>) / 2;
}

/// The textbook's, up to terms that depend on neither the predictor nor `own`, which is added to an upper
/// bound or to log shape.
long double textbook(Density density, double y, long double predictor, const Vector& constants,
                     long double own) {
  const bool logistic = density == Density::kLogit || density == Density::kOrdinalLogit;
  if (density == Density::kLogit || density == Density::kProbit)
    return std::log(link_probability(logistic, y > 0 ? predictor : -predictor));
  if (density == Density::kPoisson) return y * predictor - std::exp(predictor);
  if (density == Density::kNegativeBinomial) {
    const long double shape = constants[0] * std::exp(own);
    return y * own - y * std::log1p(shape / std::exp(predictor)) -
           shape * std::log1p(std::exp(predictor) / shape);
  }
  const long double lower = constants[static_cast<std::size_t>(y)] - predictor;
  const long double upper = constants[static_cast<std::size_t>(y) + 1] + own - predictor;
  return std::log(lower > 0 ? link_probability(logistic, -lower) - link_probability(logistic, -upper)
                            : link_probability(logistic, upper) - link_probability(logistic, lower));
}

class DensityCase {
 public:
  DensityCase(Density density, bool doubles, bool weighted)
      : density_(density), doubles_(doubles), weighted_(weighted) {
    LaneRandom random(Stream{.seed = static_cast<std::uint64_t>(density)});
    const bool ordinal = density == Density::kOrdinalLogit || density == Density::kOrdinalProbit;
    const bool counts = density == Density::kPoisson || density == Density::kNegativeBinomial;
    for (std::size_t row = 0; row < kRows; ++row) {
      responses_.push_back(static_cast<float>(random[0].below(ordinal ? 4 : (counts ? 9 : 2))));
      weights_.push_back(weighted ? static_cast<float>(3 * random[0].uniform()) : 1);
      base_.values[row] = random.normal() * (row % 5 == 0 && !counts ? 6 : 1);
    }
    for (Lanes& effect : effects_.values) effect = random.normal();
    const Lanes shift = random.normal();
    constants_.values = {-kernels::kOpenBound, shift - 1, shift, shift + 0.25, kernels::kOpenBound};
    if (counts)
      constants_.values = {by_lane([&](std::size_t lane) { return std::exp(3 * shift[lane]); }), 3 * shift, 0,
                           0, 0};
    for (Packed* packed : {&base_, &effects_, &constants_}) packed->pack();
  }

  void expect_textbook_terms() {
    const std::vector<Lanes> before = evaluate(nullptr);
    const std::vector<Lanes> sums = evaluate(&effects_);
    for (std::size_t level = 0; level < kLevels; ++level) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        Vector expected(3);
        double size = 1;
        for (std::size_t row = kStarts[level]; row < kStarts[level + 1]; ++row) {
          const double effect = effects_.values[level][lane];
          expected[0] += static_cast<double>(at(row, lane, effect, 0) - at(row, lane, 0, 0));
          expected[1] += slopes_.values[row][lane];
          expected[2] += curvatures_.values[row][lane];
          size += static_cast<double>(std::abs(at(row, lane, effect, 0)) + std::abs(at(row, lane, 0, 0)));
          expect_slopes(row, lane, effect);
        }
        const double tolerance = (doubles_ ? 1e-10 : 3e-6) * size;
        EXPECT_NEAR(sums[level][lane] - before[level][lane], expected[0], tolerance);
        EXPECT_NEAR(sums[kLevels + level][lane], expected[1], tolerance);
        EXPECT_NEAR(sums[2 * kLevels + level][lane], expected[2], tolerance);
      }
    }
  }

 private:
  static constexpr std::array<std::uint64_t, 7> kStarts{0, 1, 3, 6, 10, 17, 300};
  static constexpr std::size_t kLevels = kStarts.size() - 1;
  static constexpr std::size_t kRows = kStarts.back();

  std::vector<Lanes> evaluate(const Packed* effects) {
    std::vector<Lanes> sums(3 * kLevels);
    kernels::add_density(density_, constants_.view,
                         {{kStarts, 0, {kRows}},
                          responses_.data(),
                          weighted_ ? weights_.data() : nullptr,
                          base_.view,
                          effects != nullptr ? effects->view : kernels::PackedLanes()},
                         {slopes_.view, curvatures_.view, own_.view},
                         {sums.data(), &sums[kLevels], &sums[2 * kLevels]});
    for (Packed* packed : {&slopes_, &curvatures_, &own_}) packed->unpack();
    return sums;
  }

  [[nodiscard]] long double at(std::size_t row, std::size_t lane, long double effect, long double own) const {
    Vector constants;
    for (const Lanes& constant : constants_.values) constants.push_back(constant[lane]);
    return weights_[row] *
           textbook(density_, responses_[row], base_.values[row][lane] + effect, constants, own);
  }

  void expect_slopes(std::size_t row, std::size_t lane, long double effect) const {
    constexpr long double kWidth = 1e-4;
    const long double up = at(row, lane, effect + kWidth, 0);
    const long double down = at(row, lane, effect - kWidth, 0);
    const auto slope = static_cast<double>((up - down) / (2 * kWidth));
    const double tolerance = (doubles_ ? 1e-5 : 2e-4) * (1 + slope * slope);
    EXPECT_NEAR(slopes_.values[row][lane], slope, tolerance);
    EXPECT_NEAR(curvatures_.values[row][lane], (2 * at(row, lane, effect, 0) - up - down) / (kWidth * kWidth),
                tolerance);
    EXPECT_NEAR(own_.values[row][lane],
                (at(row, lane, effect, kWidth) - at(row, lane, effect, -kWidth)) / (2 * kWidth), tolerance);
  }

  Density density_;
  bool doubles_;
  bool weighted_;
  std::vector<float> responses_;
  std::vector<float> weights_;
  Packed base_{kRows, doubles_}, effects_{kLevels, doubles_}, constants_{5, doubles_};
  Packed slopes_{kRows, doubles_}, curvatures_{kRows, doubles_}, own_{kRows, doubles_};
};

TEST(Densities, MatchTheirDefinitionsFarIntoTheTails) {
  on_every_instruction_set([] {
    for (const Density density : {Density::kLogit, Density::kProbit, Density::kOrdinalLogit,
                                  Density::kOrdinalProbit, Density::kPoisson, Density::kNegativeBinomial}) {
      for (int variant = 0; variant < 4 && !::testing::Test::HasFailure(); ++variant) {
        SCOPED_TRACE(::testing::Message()
                     << "density " << static_cast<int>(density) << ", variant " << variant);
        DensityCase(density, variant % 2 == 1, variant >= 2).expect_textbook_terms();
      }
    }
  });
}

TEST(RowProducts, MatchPlainLoops) {
  constexpr std::size_t kRows = 21;
  constexpr std::size_t kColumns = 5;
  static constexpr std::array<std::uint64_t, 4> kStarts{0, 9, 10, kRows};
  on_every_instruction_set([&] {
    for (const bool doubles : {false, true}) {
      LaneRandom random(Stream{});
      std::vector<float> x(40 * kColumns);
      for (float& entry : x) entry = static_cast<float>(random[0].normal());
      std::vector<std::uint32_t> levels(40);
      for (std::uint32_t& level : levels) level = random[0].below(3);
      Packed effects(6, doubles), rows(24, doubles), sums(8, doubles), scattered(6, doubles);
      for (Lanes& effect : effects.values) effect = random.normal();
      effects.pack();
      const kernels::RowColumns all{kRows, x.data(), kColumns, kColumns};
      const kernels::Runs runs{kStarts, 0, {kRows, &x[1], kColumns, 2}};
      kernels::multiply_rows(all, effects.view, levels.data(), effects.view, rows.view);
      kernels::add_gathered(runs.z, levels.data(), effects.view, rows.view);
      kernels::add_run_effects(runs, effects.view, rows.view, rows.view);
      kernels::add_column_sums(all, rows.view, sums.view);
      kernels::add_scattered(runs.z, levels.data(), rows.view, scattered.view);
      std::vector<Lanes> by_run(6), squares(12);
      kernels::add_run_sums(runs, rows.view, by_run.data());
      kernels::add_run_squares(runs, rows.view, squares.data());
      for (Packed* packed : {&rows, &sums, &scattered}) packed->unpack();
      sums.values.resize(kColumns);

      for (std::size_t i = 0; i < kRows; ++i) {
        const std::size_t run = std::ranges::upper_bound(kStarts, i) - kStarts.begin() - 1;
        const float* row = &x[i * kColumns];
        Lanes value = effects.values[levels[i]];
        for (std::size_t j = 0; j < kColumns; ++j) value += row[j] * effects.values[j];
        for (std::size_t j = 0; j < 2; ++j)
          value += row[1 + j] * (effects.values[2 * levels[i] + j] + effects.values[2 * run + j]);
        rows.values[i] -= value;
        for (std::size_t j = 0; j < kColumns; ++j) sums.values[j] -= row[j] * value;
        for (std::size_t j = 0; j < 2; ++j) {
          scattered.values[2 * levels[i] + j] -= row[1 + j] * value;
          by_run[2 * run + j] -= row[1 + j] * value;
          for (std::size_t k = 0; k <= j; ++k)
            squares[4 * run + 2 * j + k] -= row[1 + j] * (row[1 + k] * value);
        }
      }
      rows.values.resize(kRows);
      for (const auto* errors : {&rows.values, &sums.values, &scattered.values, &by_run, &squares}) {
        double squares_sum = 0;
        for (const Lanes& error : *errors) squares_sum += mean_of(error * error);
        EXPECT_LT(std::sqrt(squares_sum), doubles ? 1e-12 : 1e-3) << errors->size() << " sums";
      }
    }
  });
}

}  // namespace

}  // namespace crosshatch::testing
