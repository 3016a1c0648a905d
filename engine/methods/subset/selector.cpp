#include "engine/methods/subset/selector.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

constexpr std::uint32_t kDefaultBatch = 200;
constexpr std::size_t kTrialRounds = 400;
constexpr std::size_t kMostRounds = 50 * kTrialRounds;

std::uint64_t bit(std::uint32_t level) { return std::uint64_t{1} << (level % 64); }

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

SubsetSelector::SubsetSelector(const Dataset& data, BatchSize size)
    : cells_(cells_of(data)),
      full_(data.store.is_full_matrix()),
      column_places_(data.store.factors[1].levels()) {
  for (std::size_t k = 0; k < 2; ++k) {
    sides_[k].adjacency = &cells_.sides[k];
    sides_[k].chosen.resize(size[k]);
    sides_[k].mask.resize(data.store.factors[k].levels() / 64 + 1);
  }
}

std::uint32_t SubsetSelector::Side::draw_new(Random& random) {
  while (true) {
    const std::uint32_t level = random.below(static_cast<std::uint32_t>(adjacency->levels()));
    if ((mask[level / 64] & bit(level)) != 0) continue;
    mask[level / 64] |= bit(level);
    return level;
  }
}

void SubsetSelector::Side::draw_all(Random& random) {
  for (const std::uint32_t level : chosen) mask[level / 64] = 0;
  for (std::uint32_t& level : chosen) level = draw_new(random);
  unchecked.resize(chosen.size());
  std::iota(unchecked.begin(), unchecked.end(), 0);
}

void SubsetSelector::Side::keep_empty(const Side& other) {
  std::erase_if(unchecked, [&](std::uint32_t place) {
    const auto words = adjacency->words(chosen[place]);
    return std::any_of(words.begin(), words.end(), [&](const Adjacency::Word& word) {
      return (word.bits & other.mask[word.index]) != 0;
    });
  });
}

void SubsetSelector::Side::replace_empty(Random& random) {
  replaced.clear();
  for (const std::uint32_t place : unchecked) {
    if (chosen.size() + replaced.size() == adjacency->levels()) break;  // no other level is left
    replaced.push_back(chosen[place]);
    chosen[place] = draw_new(random);
  }
  for (const std::uint32_t level : replaced) mask[level / 64] &= ~bit(level);
}

// Removing an empty row or column removes no observation, so only the newcomers need checking again.
bool SubsetSelector::choose_levels(Random& random, std::size_t rounds) {
  auto& [rows, columns] = sides_;
  rows.draw_all(random);
  columns.draw_all(random);
  for (std::size_t round = 0; !full_ && round < rounds; ++round) {
    rows.keep_empty(columns);
    columns.keep_empty(rows);
    if (rows.unchecked.empty() && columns.unchecked.empty()) return true;
    rows.replace_empty(random);
    columns.replace_empty(random);
  }
  return full_;
}

void SubsetSelector::collect_sparse() {
  const auto& [rows, columns] = sides_;
  for (std::uint32_t place = 0; place < columns.chosen.size(); ++place)
    column_places_[columns.chosen[place]] = place;
  subset_.values.clear();
  for (auto& levels : subset_.levels) levels.clear();
  for (std::uint32_t place = 0; place < rows.chosen.size(); ++place) {
    const std::uint64_t first = rows.adjacency->first_position(rows.chosen[place]);
    for (const Adjacency::Word& word : rows.adjacency->words(rows.chosen[place])) {
      for (std::uint64_t hits = word.bits & columns.mask[word.index]; hits != 0; hits &= hits - 1) {
        const auto cell = static_cast<std::uint32_t>(std::countr_zero(hits));
        const double* values =
            &cells_
                 .values[(first + word.offset + std::popcount(word.bits & (bit(cell) - 1))) * cells_.stride];
        __builtin_prefetch(values);
        subset_.values.push_back(values);
        subset_.levels[0].push_back(place);
        subset_.levels[1].push_back(column_places_[64 * word.index + cell]);
      }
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
  const double** out = subset_.values.data();
  for (const std::uint32_t row : rows.chosen) {
    const double* first = &cells_.values[rows.adjacency->first_position(row) * stride];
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
  if (full_) {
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
