#include "engine/store/blocks.h"

#include <numeric>

#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

/// A counting sort, in which each part of the rows has its own stretch of each block.
class BlockSorter {
 public:
  BlockSorter(const Grouping& grouping, std::span<const Block> blocks)
      : levels_(grouping.levels),
        blocks_(blocks),
        parts_(levels_.size(), blocks.size()),
        block_of_(grouping.counts.size()),
        starts_(blocks.size() * parts_.count() + 1) {
    for (std::uint32_t b = 0; b < blocks.size(); ++b)
      std::fill_n(&block_of_[blocks[b].first_level], blocks[b].levels(), b);
    parallel_for(parts_.count(), [&](std::size_t part) {
      std::vector<std::uint64_t> counts(blocks.size());
      for (const std::uint32_t level : levels_of(part)) ++counts[block_of_[level]];
      for (std::size_t b = 0; b < blocks.size(); ++b) starts_[b * parts_.count() + part + 1] = counts[b];
    });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }

  [[nodiscard]] std::uint64_t start(std::size_t block, std::size_t part = 0) const {
    return starts_[block * parts_.count() + part];
  }

  /// Writes the rows of some blocks. Those of the others all go to one spare place, which saves a branch.
  void sort(std::size_t first, std::size_t end, std::span<const std::uint32_t> values,
            BlockRow* sorted) const {
    struct Cursor {
      BlockRow* place;
      std::uint32_t step;
      std::uint32_t first_level;
    };
    parallel_for(parts_.count(), [&](std::size_t part) {
      BlockRow spare;
      std::vector cursors(blocks_.size(), Cursor{&spare, 0, 0});
      for (std::size_t b = first; b < end; ++b)
        cursors[b] = {sorted + (start(b, part) - start(first)), 1,
                      static_cast<std::uint32_t>(blocks_[b].first_level)};
      std::uint64_t row = parts_.first_row(part);
      for (const std::uint32_t level : levels_of(part)) {
        Cursor& cursor = cursors[block_of_[level]];
        *cursor.place = {level - cursor.first_level,
                         values.empty() ? static_cast<std::uint32_t>(row) : values[row]};
        cursor.place += cursor.step;
        ++row;
      }
    });
  }

 private:
  [[nodiscard]] std::span<const std::uint32_t> levels_of(std::size_t part) const {
    return levels_.first(parts_.first_row(part + 1)).subspan(parts_.first_row(part));
  }

  std::span<const std::uint32_t> levels_;
  std::span<const Block> blocks_;
  RowParts parts_;
  std::vector<std::uint32_t> block_of_;
  std::vector<std::uint64_t> starts_;  // by block and then part
};

}  // namespace

void for_rows_of_blocks(const Grouping& grouping, std::span<const Block> blocks,
                        std::span<const std::uint32_t> values,
                        const std::function<void(std::size_t, std::span<const BlockRow>)>& visit,
                        std::uint64_t least_at_once) {
  const std::uint64_t rows = grouping.levels.size();
  const std::uint64_t at_once = std::min(rows, std::max(least_at_once, rows / 16));
  const BlockSorter sorter(grouping, blocks);
  LargeVector<BlockRow> sorted(at_once);
  for (std::size_t first = 0, end = 0; first < blocks.size(); first = end) {
    const auto offset = [&](std::size_t block) { return sorter.start(block) - sorter.start(first); };
    for (++end; end < blocks.size() && offset(end + 1) <= at_once;) ++end;
    if (offset(end) > sorted.size()) sorted = LargeVector<BlockRow>(offset(end));
    sorter.sort(first, end, values, sorted.data());
    parallel_for(end - first, [&](std::size_t k) {
      visit(first + k, std::span(sorted).first(offset(first + k + 1)).subspan(offset(first + k)));
    });
  }
}

}  // namespace crosshatch
