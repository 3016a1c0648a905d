#include "engine/design/grouping.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

/// A stable sort. Most counts are small, and are sorted by counting.
std::vector<std::uint32_t> by_descending_count(const std::vector<std::uint32_t>& levels,
                                               const std::vector<std::uint64_t>& counts) {
  constexpr std::uint64_t kLarge = 4096;
  const auto rank = [&](std::uint32_t level) { return kLarge - std::min(counts[level], kLarge); };
  std::vector<std::uint32_t> next(kLarge + 1);
  for (const std::uint32_t level : levels) ++next[rank(level) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::uint32_t> sorted(levels.size());
  for (const std::uint32_t level : levels) sorted[next[rank(level)]++] = level;
  std::stable_sort(sorted.begin(), sorted.begin() + next.front(),
                   [&](std::uint32_t a, std::uint32_t b) { return counts[a] > counts[b]; });
  return sorted;
}

}  // namespace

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
  parallel_ranges(table.rows, kHugePageBytes / sizeof(std::uint32_t),
                  [&](std::size_t first, std::size_t end) {
                    for (std::size_t row = first; row < end; row += kBatchRows)
                      columns.front()->codes.read(row / kBatchRows, &grouping.levels[row]);
                  });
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

std::vector<std::uint32_t> count_levels(Grouping& grouping, const RowFlags& used) {
  struct Tally {
    std::vector<std::uint64_t> counts;
    std::vector<std::uint32_t> seen;
  };
  const RowParts parts(used.size(), grouping.labels.size());
  const auto count = [&](std::size_t part, Tally& tally) {
    tally.counts.resize(grouping.labels.size());
    tally.seen.clear();
    const std::uint32_t* levels = grouping.levels.data();
    const std::uint8_t* is_used = used.data();
    std::uint64_t* counts = tally.counts.data();
    for (std::uint64_t row = parts.first_row(part), end = parts.first_row(part + 1); row < end; ++row) {
      if (is_used[row] != 0 && counts[levels[row]]++ == 0) tally.seen.push_back(levels[row]);
    }
  };
  std::vector<std::uint32_t> order;
  grouping.counts.assign(grouping.labels.size(), 0);
  map_in_order<Tally>(parts.count(), count, [&](std::size_t, Tally& tally) {
    for (const std::uint32_t level : tally.seen) {
      if (grouping.counts[level] == 0) order.push_back(level);
      grouping.counts[level] += std::exchange(tally.counts[level], 0);
    }
  });
  return order;
}

void compact(Grouping& grouping, const RowFlags& used, std::span<const std::uint64_t> batch_starts) {
  // Ties go by first use, so that neither dropped rows nor the labels' spelling change the numbering.
  const std::vector<std::uint32_t> order = by_descending_count(count_levels(grouping, used), grouping.counts);
  std::vector<std::uint32_t> renumbered(grouping.labels.size());
  Names labels(order.size());
  std::vector<std::uint64_t> counts(order.size());
  parallel_ranges(order.size(), kBatchRows, [&](std::size_t first, std::size_t end) {
    for (std::size_t rank = first; rank < end; ++rank) {
      renumbered[order[rank]] = static_cast<std::uint32_t>(rank);
      labels[rank] = std::move(grouping.labels[order[rank]]);
      counts[rank] = grouping.counts[order[rank]];
    }
  });
  grouping.labels = std::move(labels);
  grouping.counts = std::move(counts);

  const bool in_place = batch_starts.back() == used.size();
  LargeVector<std::uint32_t> kept(in_place ? 0 : batch_starts.back());
  parallel_ranges(used.size(), kTaskRows, [&](std::size_t first, std::size_t end) {
    std::uint32_t* out = (in_place ? grouping.levels : kept).data() + batch_starts[first / kBatchRows];
    const std::uint32_t* levels = grouping.levels.data();
    const std::uint32_t* numbers = renumbered.data();
    for (std::size_t row = first; row < end; ++row) {
      if (in_place || used[row] != 0) *out++ = numbers[levels[row]];
    }
  });
  if (!in_place) grouping.levels = std::move(kept);
}

}  // namespace crosshatch
