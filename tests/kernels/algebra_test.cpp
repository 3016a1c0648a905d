// The level, dense and subset kernels against plain loops.
#include <cmath>

#include "kernels/cell_words.h"
#include "kernels/dense.h"
#include "kernels/grid.h"
#include "kernels/levels.h"
#include "kernels/random.h"
#include "kernels/subset_scans.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

constexpr std::size_t kStride = 8;
constexpr std::size_t kLevels = 90;

Vector normals(std::size_t count, std::uint32_t stage) {
  Random random(Stream{.stage = stage});
  Vector values(count);
  for (double& value : values) value = random.normal();
  return values;
}

std::vector<Lanes> lane_normals(std::size_t count, std::uint32_t stage) {
  LaneRandom random(Stream{.stage = stage});
  std::vector<Lanes> values(count);
  for (Lanes& value : values) value = random.normal();
  return values;
}

void expect_near(const Lanes& a, const Lanes& b) {
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    EXPECT_NEAR(a[lane], b[lane], 1e-10 * (1 + std::abs(b[lane])));
}

class LevelKernels : public ::testing::Test {
 public:
  [[nodiscard]] Lanes fitted(std::size_t level) const {
    Lanes sum;
    for (std::size_t j = 0; j < kStride; ++j) sum += covariates[level * kStride + j] * coefficients[j];
    return sum;
  }
  [[nodiscard]] std::size_t group_of(std::size_t level) const {
    std::size_t g = 0;
    while (level >= tiers[g].first + tiers[g].size) ++g;
    return g;
  }
  [[nodiscard]] double count(std::size_t level) const { return tiers[group_of(level)].count; }
  [[nodiscard]] Lanes weight(std::size_t level) const { return 1 / (count(level) + 1 / ratio); }

  std::vector<kernels::Tier> tiers{{0, 1, 900}, {1, 4, 31}, {5, 4, 30}, {9, 4, 9}, {13, 2, 8}, {15, 75, 2}};
  Vector responses = normals(kLevels, 1);
  Vector covariates = normals(kLevels * kStride, 2);
  std::vector<Lanes> coefficients = lane_normals(kStride, 3);
  std::vector<Lanes> effects = lane_normals(kLevels, 4);
  std::vector<Lanes> residuals = lane_normals(kLevels, 5);
  Lanes ratio = by_lane([](std::size_t lane) { return std::pow(10.0, static_cast<double>(lane) - 4); });
  kernels::LevelBlock block{tiers, responses.data(), covariates.data(), kStride};
};

TEST_F(LevelKernels, ResidualsAndMarginalTerms) {
  on_every_instruction_set([&] {
    std::vector<Lanes> result = residuals;
    std::vector<Lanes> squares(tiers.size());
    const Lanes explained =
        kernels::level_residuals(block, coefficients.data(), effects.data(), result.data(), squares.data());
    kernels::MarginalTerms expected;
    Lanes expected_explained;
    for (std::size_t i = 0; i < kLevels; ++i) {
      const Lanes e = responses[i] - residuals[i] - fitted(i);
      expect_near(result[i], e);
      expected_explained += effects[i] * (2 * e - count(i) * effects[i]);
      expected.explained += weight(i) * e * e;
      expected.log_determinant +=
          by_lane([&](std::size_t lane) { return std::log1p(count(i) * ratio[lane]); });
    }
    expect_near(explained, expected_explained);
    std::vector<kernels::ListedTier> listed;
    for (std::uint32_t t = tiers.size(); t-- > 0;) listed.push_back({t, tiers[t].size, tiers[t].count});
    const kernels::MarginalTerms terms = kernels::marginal_terms(listed, squares.data(), ratio);
    expect_near(terms.explained, expected.explained);
    expect_near(terms.log_determinant, expected.log_determinant);
  });
}

TEST(MarginalTerms, ManyTiersOfOneSizeNeitherOverflowNorLoseDigits) {
  const Lanes ratio =
      by_lane([](std::size_t lane) { return std::pow(1e4, static_cast<double>(lane)) / 1e14; });
  std::vector<kernels::ListedTier> tiers;
  std::vector<Lanes> squares;
  kernels::MarginalTerms expected;
  for (std::uint32_t t = 0; t < 57; ++t) {
    const double count = 4e9 - 7e7 * t;
    tiers.push_back({t, t < 35 ? 1U : 600U, count});
    squares.emplace_back(1e6 * count * count);
    expected.explained += squares.back() * ratio / (1 + count * ratio);
    expected.log_determinant +=
        tiers.back().size * by_lane([&](std::size_t lane) { return std::log1p(count * ratio[lane]); });
  }
  on_every_instruction_set([&] {
    const kernels::MarginalTerms terms = kernels::marginal_terms(tiers, squares.data(), ratio);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      EXPECT_NEAR(terms.explained[lane] / expected.explained[lane], 1, 1e-14);
      EXPECT_NEAR(terms.log_determinant[lane], expected.log_determinant[lane], 1e-9);
    }
  });
}

TEST_F(LevelKernels, WeightedSums) {
  on_every_instruction_set([&] {
    const Vector grams = normals(3 * tiers.size(), 6);
    std::vector<Lanes> shift(kStride, 9);
    std::vector<Lanes> gram(3, 9);
    kernels::weighted_level_sums(block, ratio, residuals.data(), grams.data(), shift.data(), gram);
    for (std::size_t g = 0; g < tiers.size(); ++g) {
      for (std::size_t k = 0; k < 3; ++k) gram[k] -= weight(tiers[g].first) * grams[3 * g + k];
    }
    for (std::size_t at = 0; at < covariates.size(); ++at)
      shift[at % kStride] -= weight(at / kStride) * covariates[at] * residuals[at / kStride];
    for (const Lanes& difference : shift) expect_near(difference, 0);
    for (const Lanes& difference : gram) expect_near(difference, 0);
  });
}

TEST_F(LevelKernels, EffectDrawsAndMoments) {
  on_every_instruction_set([&] {
    std::vector<Lanes> products(kStride, 9);
    const kernels::EffectSums sums =
        kernels::draw_effects(block, {ratio, 0.7, false, coefficients.data(), Stream{}}, residuals.data(),
                              effects.data(), products.data());
    std::vector<Lanes> totals(kLevels, 1);
    std::vector<Lanes> squares(kLevels, 2);
    kernels::add_moments(effects, totals.data(), squares.data());
    kernels::EffectSums expected;
    std::vector<float> z(64 * kLanes);
    for (std::uint32_t i = 0; i < kLevels; ++i) {
      if (i % 64 == 0) kernels::fill_lane_normals(Stream{}, i, z);
      const Lanes e = residuals[i] - fitted(i);
      const Lanes effect = by_lane([&](std::size_t lane) {
        const double drawn =
            weight(i)[lane] * e[lane] + std::sqrt(0.7 * weight(i)[lane]) * z[i % 64 * kLanes + lane];
        return drawn - std::remainder(drawn, kernels::kGridStep);
      });
      expect_near(effects[i], effect);
      expect_near(totals[i], 1 + effect);
      expect_near(squares[i], 2 + effect * effect);
      expected.squares += effect * effect;
      expected.explained += effect * (2 * e - count(i) * effect);
      for (std::size_t j = 0; j < kStride; ++j) products[j] -= covariates[i * kStride + j] * effect;
    }
    expect_near(sums.squares, expected.squares);
    expect_near(sums.explained, expected.explained);
    for (const Lanes& difference : products) expect_near(difference, 0);
  });
}

TEST_F(LevelKernels, DenseProducts) {
  on_every_instruction_set([&] {
    std::vector<Lanes> rows;
    for (std::size_t stride = 2; stride < 44; stride += 2) {
      const Vector matrix = normals(kLevels * stride, 6);
      const std::vector<Lanes> weights = lane_normals(stride, 7);
      rows = effects;
      std::vector<Lanes> columns = weights;
      kernels::add_row_products(matrix.data(), weights, rows);
      kernels::add_column_products(matrix.data(), effects, columns);
      for (std::size_t at = 0; at < matrix.size(); ++at) {
        rows[at / stride] -= matrix[at] * weights[at % stride];
        columns[at % stride] -= matrix[at] * effects[at / stride];
      }
      for (std::size_t i = 0; i < kLevels; ++i) expect_near(rows[i], effects[i]);
      for (std::size_t j = 0; j < stride; ++j) expect_near(columns[j], weights[j]);
    }
    kernels::assign(effects.data(), rows);
    kernels::assign(nullptr, std::span(rows).first(5));
    expect_near(rows[4] + rows[5], effects[5]);
  });
}

TEST(DenseKernels, MatchPlainLoopsAtEveryLength) {
  on_every_instruction_set([] {
    for (std::size_t size = 0; size < 40; ++size) {
      const Vector a = normals(size, 1);
      const Vector b = normals(size, 2);
      const Vector matrix = normals(16 * size, 3);
      Vector sum = b;
      kernels::add_scaled(3, a, sum);
      kernels::scale_and_shift(-2, 5, sum);
      const std::vector<float> floats(matrix.begin(), matrix.end());
      std::vector<const float*> rows;
      std::vector<std::uint32_t> indices(size, 1);
      for (std::size_t i = 0; i < size; ++i) rows.push_back(&floats[16 * i]);
      Vector products(size);
      Vector weighted(16);
      Vector indexed(32);
      kernels::scattered_row_products(rows, Vector(16, 2), products.data());
      kernels::scattered_row_sum(rows, a.data(), weighted);
      kernels::add_rows_by_index(matrix.data(), 16, indices, indexed.data());
      double dot = kernels::dot(a, b);
      for (std::size_t i = 0; i < size; ++i) {
        dot -= a[i] * b[i];
        sum[i] -= 5 - 2 * (b[i] + 3 * a[i]);
        for (std::size_t j = 0; j < 16; ++j) {
          products[i] -= 2 * rows[i][j];
          weighted[j] -= a[i] * rows[i][j];
          indexed[16 + j] -= matrix[16 * i + j];
        }
      }
      for (const Vector& differences : {Vector{dot}, sum, products, weighted, indexed}) {
        for (const double difference : differences) EXPECT_NEAR(difference, 0, 1e-12);
      }
    }
  });
}

TEST(DenseKernels, ColumnsBecomeRowsOfAnyWidth) {
  constexpr std::size_t kRows = 13;
  const Vector values = normals(20 * kRows, 1);
  on_every_instruction_set([&] {
    std::vector<const double*> columns;
    while (columns.size() < 20) {
      columns.push_back(&values[columns.size() * kRows]);
      const std::size_t width = round_up(columns.size(), kLanes);
      Vector rows(kRows * width);
      kernels::columns_to_rows(columns, kRows, width, rows.data());
      for (std::size_t at = 0; at < rows.size(); ++at)
        ASSERT_EQ(rows[at], columns[std::min(at % width, columns.size() - 1)][at / width]);
    }
  });
}

TEST(SubsetKernel, WordsMeetAMaskWhereverTheirOneCommonCellIs) {
  for (std::uint32_t size = 0; size < 20; ++size) {
    std::vector<kernels::CellWord> words;
    for (std::uint32_t index = 0; index < size; ++index) words.push_back({kernels::cell_bit(index), index});
    for (std::uint32_t common = 0; common <= size; ++common) {
      std::vector<std::uint32_t> mask;
      for (std::uint32_t index = 0; index <= size; ++index)
        mask.push_back(index == common ? UINT32_MAX : ~kernels::cell_bit(index));
      EXPECT_EQ(kernels::meets(words, mask.data()), common < size);
    }
  }
}

TEST(SubsetKernel, ListsAndDenseCellsBothMatchAPlainScan) {
  // Eight rows and eight columns. Row i is seen with columns i and i + 1.
  std::array<std::vector<std::uint32_t>, 2> neighbours{std::vector<std::uint32_t>(16),
                                                       std::vector<std::uint32_t>(16)};
  std::array<std::vector<Lanes>, 2> cells{std::vector<Lanes>(8), std::vector<Lanes>(8)};
  for (std::size_t k = 0; k < 2; ++k) {
    for (std::uint32_t at = 0; at < 16; ++at) {
      neighbours[k][at] = (at + (k == 0 ? 1 : 7) * (at / 8)) % 8;
      cells[k][neighbours[k][at]][at % 8] = 1;
    }
  }
  const Vector totals = normals(16, 1);
  const Vector weights(8, 0.4);
  const Vector spreads(8, 0.6);
  std::vector<float> z(kernels::kRandomBatch);
  kernels::fill_normals(Stream{}, z);
  Matrix expected(6, 8);  // each side's effects, sums and squares
  double expected_cross = 0;
  for (std::size_t at = 0; at < 48; ++at) {
    const std::size_t k = at / 8 % 2;
    const std::size_t i = at % 8;
    const double others = expected(1 - k, neighbours[k][i]) + expected(1 - k, neighbours[k][8 + i]);
    const double effect = expected(k, i) = 0.4 * (totals[8 * k + i] - others) + 0.6 * z[at];
    expected(2 + k, i) += effect;
    expected(4 + k, i) += effect * effect;
    expected_cross += k == 1 ? effect * others : 0;
  }
  on_every_instruction_set([&] {
    for (const bool dense : {false, true}) {
      const std::vector<std::uint32_t> lengths{2};
      Matrix got(7, 8);
      const auto side = [&](std::size_t k) {
        return kernels::SubsetSide{{lengths, neighbours[k].data(), dense ? cells[k].data() : nullptr, 8},
                                   &totals[8 * k],
                                   weights.data(),
                                   spreads.data(),
                                   &got(k, 0),
                                   &got(6, 0),
                                   &got(2 + k, 0),
                                   &got(4 + k, 0)};
      };
      EXPECT_NEAR(kernels::scan_subset(side(0), side(1), 3, z.data()), expected_cross, 1e-12);
      for (std::size_t at = 0; at < 48; ++at) EXPECT_NEAR(got.entries()[at], expected.entries()[at], 1e-12);
    }
  });
}

}  // namespace
}  // namespace crosshatch::testing
