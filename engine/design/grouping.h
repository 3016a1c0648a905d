// The level of a grouping factor that each row belongs to.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/model/formula.h"
#include "engine/table/table.h"

namespace crosshatch {

struct Grouping {
  std::string name;
  Names labels;  // `build_dataset` takes them; `counts` stays
  std::vector<std::uint64_t> counts;
  LargeVector<std::uint32_t> levels;  // of each row; kMissingCode if a value is missing
};

/// The label of the level of a:b whose parts are `labels`.
std::string combined_label(const Names& labels);

/// The levels of all the table's rows, in order of appearance. Counts are left empty.
Grouping group_rows(const Table& table, const GroupTerm& term);

/// Sets the counts, and returns the levels that are used, in the order of their first use.
std::vector<std::uint32_t> count_levels(Grouping& grouping, const RowFlags& used);

/// Keeps only the used rows and the levels that they have, and numbers those by descending count, so that
/// equal counts are adjacent and the most often read effects lie together. `batch_starts` are the
/// design's.
void compact(Grouping& grouping, const RowFlags& used, std::span<const std::uint64_t> batch_starts);

}  // namespace crosshatch
