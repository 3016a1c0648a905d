#include "engine/design/grouping.h"

#include <algorithm>
#include <unordered_map>

namespace crosshatch {

std::string combined_label(const Names& labels) {
  if (labels.size() == 1) return labels.front();
  Names parts;
  for (const std::string& label : labels) {
    std::string& part = parts.emplace_back();
    for (const char c : label) part.append(c == ':' || c == '\\' ? "\\" : "").push_back(c);
  }
  return join(parts, ":");
}

Grouping group_rows(const Table& table, const GroupTerm& term) {
  std::vector<const Column*> columns;
  for (const std::string& name : term.columns) columns.push_back(&table.column({name, ColumnKind::kText}));
  Grouping grouping{.name = term.name(), .labels = columns.front()->labels};
  grouping.levels.resize(table.rows);
  for (std::size_t batch = 0; batch < table.batches(); ++batch)
    columns.front()->codes.read(batch, &grouping.levels[batch * kBatchRows]);
  // Each further column splits the levels so far.
  for (std::size_t used = 2; used <= columns.size(); ++used) {
    std::unordered_map<std::uint64_t, std::uint32_t> pairs;
    grouping.labels.clear();
    for (std::uint64_t row = 0; row < table.rows; ++row) {
      std::uint32_t& level = grouping.levels[row];
      const std::uint32_t code = columns[used - 1]->codes[row];
      if (code == kMissingCode) level = kMissingCode;
      if (level == kMissingCode) continue;
      const auto [entry, added] = pairs.try_emplace(std::uint64_t{level} << 32U | code, pairs.size());
      level = entry->second;
      if (!added) continue;
      Names parts;
      for (std::size_t k = 0; k < used; ++k) parts.push_back(columns[k]->labels[columns[k]->codes[row]]);
      grouping.labels.push_back(combined_label(parts));
    }
  }
  return grouping;
}

void count_levels(Grouping& grouping, const RowFlags& used) {
  grouping.counts.assign(grouping.labels.size(), 0);
  for (std::size_t row = 0; row < used.size(); ++row) {
    if (used[row] != 0) ++grouping.counts[grouping.levels[row]];
  }
}

void compact(Grouping& grouping, const RowFlags& used) {
  // Ties go by first use, so that neither dropped rows nor the labels' spelling change the numbering.
  std::vector<std::uint32_t> order;
  grouping.counts.assign(grouping.labels.size(), 0);
  for (std::size_t row = 0; row < used.size(); ++row) {
    if (used[row] != 0 && grouping.counts[grouping.levels[row]]++ == 0) order.push_back(grouping.levels[row]);
  }
  std::stable_sort(order.begin(), order.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return grouping.counts[a] > grouping.counts[b]; });
  std::vector<std::uint32_t> renumbered(grouping.labels.size());
  Names labels;
  std::vector<std::uint64_t> counts;
  for (const std::uint32_t level : order) {
    renumbered[level] = static_cast<std::uint32_t>(labels.size());
    labels.push_back(std::move(grouping.labels[level]));
    counts.push_back(grouping.counts[level]);
  }
  std::size_t kept = 0;
  for (std::size_t row = 0; row < used.size(); ++row) {
    if (used[row] != 0) grouping.levels[kept++] = renumbered[grouping.levels[row]];
  }
  grouping.levels.resize(kept);
  grouping.labels = std::move(labels);
  grouping.counts = std::move(counts);
}

}  // namespace crosshatch
