// The compressed layouts against plain loops over the observations.
#include <rapidcheck.h>

#include <cmath>
#include <set>

#include "engine/methods/subset/selector.h"
#include "tests/support/dense_model.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

Dataset data_of(const DenseModel& model) {
  return dataset_of(model.table(), model.model(), {.index_cells = true});
}

/// With effects on the grid every sum is exact, even at its ends. Blocks are passed in two ranges, as two
/// threads would.
bool pattern_sums_are_exact(const DenseModel& model) {
  const Dataset data = data_of(model);
  const Store& store = data.store;
  const auto value_of = [](std::uint32_t level) {
    return by_lane([&](std::size_t lane) {
      const auto steps = static_cast<double>((level * 7 + lane) % 23);
      return (lane % 2 == 0 ? 1 : -1) * (kernels::kLargestOnGrid - steps * kernels::kGridStep);
    });
  };
  LevelValues values = store.zero_level_values();
  for (std::size_t k = 0; k < values.size(); ++k) {
    for (std::size_t i = 0; i < values[k].size(); ++i)
      values[k][i] = value_of(std::stoul(data.level_labels[k][i]));
  }
  GridValues steps;
  for (const LargeVector<Lanes>& factor : values) {
    if (!kernels::count_grid_steps(factor, steps.emplace_back(factor.size()).data())) return false;
  }
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Factor& factor = store.factors[k];
    std::vector<Lanes> expected(factor.levels());
    for (std::size_t other = 0; other < values.size(); ++other) {
      for (std::size_t i = 0; other != k && i < model.y.size(); ++i)
        expected[model.levels[k][i]] += value_of(model.levels[other][i]);
    }
    std::vector<Lanes> sums(factor.levels());
    const std::size_t middle = factor.blocks.size() / 2;
    if (middle > 0) store.add_other_factors(k, 0, middle, values, sums.data());
    store.add_other_factors(k, middle, factor.blocks.size(), values, sums.data());
    std::vector<Lanes> of_steps(factor.levels());
    store.add_other_factors(k, 0, factor.blocks.size(), steps, of_steps.data());
    for (std::size_t i = 0; i < sums.size(); ++i) {
      if (sums[i].value != expected[std::stoul(data.level_labels[k][i])].value ||
          of_steps[i].value != sums[i].value)
        return false;
    }
  }
  return true;
}

DenseModel grid_model(std::uint32_t rows, std::uint32_t columns, std::uint32_t skip_every) {
  std::vector<std::vector<std::uint32_t>> levels(2);
  for (std::uint32_t cell = 0; cell < rows * columns; ++cell) {
    if (skip_every > 0 && cell % skip_every == 1) continue;
    levels[0].push_back(cell / columns);
    levels[1].push_back(cell % columns);
  }
  return DenseModel::simulate(levels, {1, 1, 1}, 1);
}

TEST(Pattern, SumsAreExactForRandomDesigns) {
  on_every_instruction_set([] {
    EXPECT_TRUE(rc::check([] {
      const auto sizes = *rc::gen::container<std::vector<std::uint32_t>>(*rc::gen::inRange(2, 5),
                                                                         rc::gen::inRange(2U, 700U));
      const auto levels =
          random_levels(*rc::gen::inRange(701U, 4000U), sizes, *rc::gen::arbitrary<std::uint64_t>());
      RC_ASSERT(pattern_sums_are_exact(DenseModel::simulate(levels, Vector(sizes.size() + 1, 1), 1)));
    }));
  });
}

TEST(Pattern, SumsAreExactAcrossTilesAndForDenseMatrices) {
  on_every_instruction_set([] {
    EXPECT_TRUE(pattern_sums_are_exact(
        DenseModel::simulate(random_levels(150'000, {70'000, 3, 9000}, 1), {1, 1, 1, 1}, 1)));
    EXPECT_TRUE(pattern_sums_are_exact(grid_model(30, 1201, 7)));
    EXPECT_TRUE(pattern_sums_are_exact(grid_model(30, 41, 0)));
  });
  EXPECT_EQ(data_of(grid_model(30, 41, 0)).store.factors[0].patterns[1].size(), 0);
}

/// Ten rows see nearly all of 3,000 columns, and the others few.
DenseModel uneven_model(bool with_repeat) {
  std::vector<std::vector<std::uint32_t>> levels(2);
  for (std::uint32_t row = 0; row < 600; ++row) {
    for (std::uint32_t column = row % 11; column < 3000; column += row < 10 ? 1 : 101) {
      levels[0].push_back(row);
      levels[1].push_back(column);
    }
  }
  for (std::size_t k = 0; k < 2 && with_repeat; ++k) levels[k].push_back(levels[k][5]);
  return DenseModel::simulate(levels, {1, 1, 1}, 1);
}

TEST(Pattern, OnlyDenseBlocksWithoutRepeatsListTheirEmptyCells) {
  for (const bool with_repeat : {false, true}) {
    EXPECT_TRUE(pattern_sums_are_exact(uneven_model(with_repeat)));
    EXPECT_EQ(data_of(uneven_model(with_repeat)).store.has_repeated_cells(), with_repeat);
  }
  const Dataset data = data_of(uneven_model(false));
  EXPECT_LT(data.store.factors[0].patterns[1].size(), data.store.rows * 3 / 4);
}

TEST(Blocks, GetTheirRowsInOrderHoweverFewAreSortedAtOnce) {
  const DenseModel model = uneven_model(true);
  const Design design = make_design(model.table(), model.model());
  const std::vector<Block> blocks = data_of(model).store.factors[0].blocks;
  const Grouping& rows = design.groupings[0];
  for (const std::uint64_t at_once : {1, 20'000, 1'000'000}) {
    std::vector<std::uint32_t> levels(rows.levels.size(), kMissingCode);
    const auto visit = [&](std::size_t b, std::span<const BlockRow> own) {
      EXPECT_TRUE(std::ranges::is_sorted(own, {}, &BlockRow::value));
      for (const BlockRow& row : own) levels[row.value] = blocks[b].first_level + row.target;
    };
    for_rows_of_blocks(rows, blocks, {}, visit, at_once);
    EXPECT_TRUE(std::ranges::equal(levels, rows.levels));
  }
}

TEST(Conditioning, MapsBackToLeastSquares) {
  const DenseModel model = DenseModel::simulate(random_levels(300, {9, 7}, 1), {1, 1, 1}, 1);
  const Dataset data = data_of(model);
  const Store& store = data.store;
  const DenseModel::Marginal least_squares = model.marginal({0, 0, 1});
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_NEAR(store.conditioning.origin[i], least_squares.b[i], 1e-12);
    EXPECT_NEAR(store.response_products[i], 0, 1e-10);
    for (std::size_t j = 0; j < 2; ++j) EXPECT_NEAR(store.gram(i, j), i == j ? 300 : 0, 1e-10);
  }
  EXPECT_NEAR(store.response_squares, 300, 1e-10);
  EXPECT_NEAR(store.conditioning.response_sd, Distribution(model.y).sd(), 1e-12);
}

TEST(Subsets, HoldEveryObservationOfTheirRowsAndColumnsAndLeaveNoneEmpty) {
  EXPECT_TRUE(rc::check([] {
    const auto levels = random_levels(*rc::gen::inRange(500U, 3000U),
                                      {*rc::gen::inRange(20U, 150U), *rc::gen::inRange(20U, 150U)},
                                      *rc::gen::arbitrary<std::uint64_t>());
    DenseModel model =
        *rc::gen::inRange(0, 5) == 0 ? grid_model(25, 70, 0) : DenseModel::simulate(levels, {1, 1, 1}, 1);
    for (std::size_t i = 0; i < model.y.size(); ++i)
      model.x(i, 1) = static_cast<double>(i);  // names the observation
    const Dataset data = data_of(model);
    const Store& store = data.store;
    const BatchSize size{*rc::gen::inRange(8U, 20U), *rc::gen::inRange(8U, 20U)};
    SubsetSelector selector(data, size);
    Random random(Stream{});
    selector.select(random);
    const Subset& subset = selector.select(random);
    const Matrix to_columns = inverse(store.conditioning.basis);
    std::set<std::size_t> found;
    std::array<std::map<std::uint32_t, std::uint32_t>, 2> places;  // of each level
    for (std::size_t i = 0; i < subset.values.size(); ++i) {
      const auto observation = static_cast<std::size_t>(
          std::lround(subset.values[i][0] * to_columns(0, 1) + subset.values[i][1] * to_columns(1, 1)));
      RC_ASSERT(found.insert(observation).second);
      for (std::size_t k = 0; k < 2; ++k)
        RC_ASSERT(places[k].emplace(model.levels[k][observation], subset.levels[k][i]).first->second ==
                  subset.levels[k][i]);
    }
    RC_ASSERT(places[0].size() == size[0] && places[1].size() == size[1]);
    for (std::size_t i = 0; i < model.y.size(); ++i) {
      RC_ASSERT(found.contains(i) ==
                (places[0].contains(model.levels[0][i]) && places[1].contains(model.levels[1][i])));
    }
  }));
}

TEST(Subsets, TooSparseASizeIsRefusedWithOneThatWorks) {
  const Dataset data = data_of(DenseModel::simulate(random_levels(9000, {6000, 6000}, 1), {1, 1, 1}, 1));
  const std::string message = refusal([&] { choose_batch_size(data, 3, 3); });
  ASSERT_TRUE(contains(message, "--batch-rows "));
  const auto suggested =
      static_cast<std::uint32_t>(std::stoul(message.substr(message.find("--batch-rows ") + 13)));
  EXPECT_EQ(choose_batch_size(data, suggested, suggested), (BatchSize{suggested, suggested}));
}

TEST(Store, WarnsOfAMeanThatNoInterceptCarries) {
  DenseModel model = grid_model(60, 50, 0);
  for (double& y : model.y) y += 10;
  EXPECT_TRUE(
      contains(join(dataset_of(model.table(), {.formula = "y ~ 0 + (1|g0) + (1|g1)"}).summary.warnings),
               "no intercept"));
  EXPECT_TRUE(data_of(model).summary.warnings.empty());
}

TEST(Store, RefusesWhatWouldNotFitInMemory) {
  const DenseModel model = grid_model(300, 300, 0);
  const std::string message =
      refusal([&] { dataset_of(model.table(), model.model(), {.index_cells = true, .memory_limit = 1e6}); });
  EXPECT_TRUE(contains(message, "MB of memory, but only 1 MB is available"));
}

}  // namespace
}  // namespace crosshatch::testing
