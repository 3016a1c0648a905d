#include "engine/methods/subset/selector.h"

#include <algorithm>
#include <numeric>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

constexpr std::uint32_t kDefaultBatch = 200;
constexpr std::size_t kRowsAhead = 2;
constexpr std::size_t kTrialRounds = 400;
constexpr std::size_t kMostRounds = 50 * kTrialRounds;

using kernels::cell_bit;
using kernels::kWordCells;

void prefetch(std::span<const kernels::CellWord> words, std::size_t most_lines) {
  constexpr std::size_t kInLine = 64 / sizeof(kernels::CellWord);
  for (std::size_t k = 0; k < std::min(words.size(), most_lines * kInLine); k += kInLine)
    __builtin_prefetch(&words[k]);
}

bool is_workable(const Dataset& data, BatchSize size) {
  constexpr int kTrials = 100;
  SubsetSelector selector(data, size);
  Random random(Stream{});
  for (int trial = 0; trial < kTrials; ++trial) {
    if (!selector.choose_levels(random, kTrialRounds)) return false;
  }
  return true;
}

BatchSize capped(const Dataset& data, std::uint64_t rows, std::uint64_t columns) {
  return {static_cast<std::uint32_t>(std::min<std::uint64_t>(rows, data.store.factors[0].levels())),
          static_cast<std::uint32_t>(std::min<std::uint64_t>(columns, data.store.factors[1].levels()))};
}

}  // namespace

const CellIndex& cells_of(const Dataset& data) {
  if (!data.cells) throw std::logic_error("subset methods need a cell index");
  return *data.cells;
}

double expected_observations(const Dataset& data, BatchSize size) {
  double observations = data.store.observations();
  for (std::size_t k = 0; k < 2; ++k)
    observations *= size[k] / static_cast<double>(data.store.factors[k].levels());
  return observations;
}

SubsetSelector::SubsetSelector(const Dataset& data, BatchSize size)
    : cells_(cells_of(data)),
      row_counts_(data.store.factors[0].counts),
      column_places_(data.store.factors[1].levels()) {
  for (std::size_t k = 0; k < 2; ++k) {
    sides_[k].adjacency = &cells_.sides[k];
    sides_[k].chosen.resize(size[k]);
    sides_[k].mask.resize(data.store.factors[k].levels() / kWordCells + 1);
  }
}

std::uint32_t SubsetSelector::Side::draw_new(Random& random) {
  while (true) {
    const std::uint32_t level = random.below(static_cast<std::uint32_t>(adjacency->levels()));
    if ((mask[level / kWordCells] & cell_bit(level)) != 0) continue;
    mask[level / kWordCells] |= cell_bit(level);
    return level;
  }
}

void SubsetSelector::Side::draw_all(Random& random) {
  for (const std::uint32_t level : chosen) mask[level / kWordCells] = 0;
  for (std::uint32_t& level : chosen) level = draw_new(random);
  unchecked.resize(chosen.size());
  std::iota(unchecked.begin(), unchecked.end(), 0);
}

void SubsetSelector::Side::keep_empty(const Side& other) {
  constexpr std::size_t kLevelsAhead = 8;
  const auto words = [&](std::size_t k) { return adjacency->words(chosen[unchecked[k]]); };
  for (std::size_t k = 0; k < std::min(kLevelsAhead, unchecked.size()); ++k) prefetch(words(k), 4);
  std::size_t empty = 0;
  for (std::size_t k = 0; k < unchecked.size(); ++k) {
    if (k + kLevelsAhead < unchecked.size()) prefetch(words(k + kLevelsAhead), 4);
    if (!kernels::meets(words(k), other.mask.data())) unchecked[empty++] = unchecked[k];
  }
  unchecked.resize(empty);
}

void SubsetSelector::Side::replace_empty(Random& random) {
  replaced.clear();
  for (const std::uint32_t place : unchecked) {
    if (chosen.size() + replaced.size() == adjacency->levels()) break;  // no other level is left
    replaced.push_back(chosen[place]);
    chosen[place] = draw_new(random);
  }
  for (const std::uint32_t level : replaced) mask[level / kWordCells] &= ~cell_bit(level);
}

// Removing an empty row or column removes no observation, so only the newcomers need checking again.
bool SubsetSelector::choose_levels(Random& random, std::size_t rounds) {
  auto& [rows, columns] = sides_;
  rows.draw_all(random);
  columns.draw_all(random);
  for (std::size_t round = 0; !cells_.is_full && round < rounds; ++round) {
    rows.keep_empty(columns);
    columns.keep_empty(rows);
    if (rows.unchecked.empty() && columns.unchecked.empty()) return true;
    rows.replace_empty(random);
    columns.replace_empty(random);
  }
  return cells_.is_full;
}

void SubsetSelector::collect_sparse() {
  const auto& [rows, columns] = sides_;
  for (std::uint32_t place = 0; place < columns.chosen.size(); ++place)
    column_places_[columns.chosen[place]] = place;
  std::size_t most = 0;
  for (const std::uint32_t row : rows.chosen) most += row_counts_[row];
  found_.values.resize(most);
  found_.cells.resize(most);
  found_.places.resize(most);
  std::size_t count = 0;
  for (std::uint32_t place = 0; place < rows.chosen.size(); ++place) {
    if (place + kRowsAhead < rows.chosen.size())
      prefetch(rows.adjacency->words(rows.chosen[place + kRowsAhead]), 16);
    const std::uint32_t row = rows.chosen[place];
    const std::size_t own =
        kernels::find_cells({rows.adjacency->words(row), cells_.first_row(row), cells_.stride},
                            columns.mask.data(), &found_.values[count], &found_.cells[count]);
    std::fill_n(&found_.places[count], own, place);
    count += own;
  }
  deal_found(count);
}

// Whatever is summed by row would wait for its own last step, if a row's observations stayed together.
void SubsetSelector::deal_found(std::size_t count) {
  constexpr std::size_t kPiles = 8;
  subset_.values.resize(count);
  for (auto& levels : subset_.levels) levels.resize(count);
  for (std::size_t pile = 0, from = 0; pile < kPiles; ++pile) {
    for (std::size_t to = pile; to < count; to += kPiles, ++from) {
      subset_.values[to] = found_.values[from];
      subset_.levels[0][to] = found_.places[from];
      subset_.levels[1][to] = column_places_[found_.cells[from]];
    }
  }
}

void SubsetSelector::collect_full() {
  const auto& [rows, columns] = sides_;
  const std::size_t width = columns.chosen.size();
  for (std::size_t i = subset_.values.size(); i < rows.chosen.size() * width; ++i) {
    subset_.values.push_back(nullptr);
    subset_.levels[0].push_back(static_cast<std::uint32_t>(i / width));
    subset_.levels[1].push_back(static_cast<std::uint32_t>(i % width));
  }
  const std::size_t stride = cells_.stride;
  const float** out = subset_.values.data();
  for (const std::uint32_t row : rows.chosen) {
    const float* first = cells_.first_row(row);
    for (const std::uint32_t column : columns.chosen) {
      __builtin_prefetch(first + column * stride);
      *out++ = first + column * stride;
    }
  }
}

const Subset& SubsetSelector::select(Random& random) {
  if (!choose_levels(random, kMostRounds)) {
    throw MethodError(
        "no subset without an empty row or column was found. Use larger ⟦batch_rows⟧ and ⟦batch_cols⟧, or "
        "collapsed");
  }
  if (cells_.is_full) {
    collect_full();
  } else {
    collect_sparse();
  }
  return subset_;
}

BatchSize choose_batch_size(const Dataset& data, std::optional<std::uint32_t> rows,
                            std::optional<std::uint32_t> columns) {
  const BatchSize size = capped(data, rows.value_or(kDefaultBatch), columns.value_or(kDefaultBatch));
  if (is_workable(data, size)) return size;
  BatchSize larger = size;
  do {
    larger = capped(data, 2 * std::uint64_t{larger[0]}, 2 * std::uint64_t{larger[1]});
  } while (!is_workable(data, larger));
  refuse(
      "the data are too sparse for subsets of {} rows and {} columns: some always stay empty. "
      "Use ⟦batch_rows={}⟧ ⟦batch_cols={}⟧, or the collapsed method.",
      size[0], size[1], larger[0], larger[1]);
}

}  // namespace crosshatch
