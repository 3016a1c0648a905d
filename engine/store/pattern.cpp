#include "engine/store/pattern.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <optional>
#include <utility>

#include "engine/base/arena.h"
#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

constexpr std::size_t kMostBlocksInBand = 64;

/// The cells of a block that have no observation, if they are the fewer and no cell has two.
std::optional<std::vector<BlockRow>> empty_cells(std::span<const BlockRow> rows, std::size_t targets,
                                                 std::size_t sources) {
  if (2 * rows.size() <= targets * sources) return std::nullopt;
  std::vector<std::uint8_t> occupied(targets * sources);
  for (const BlockRow& row : rows) {
    if (std::exchange(occupied[row.target * sources + row.value], 1) != 0) return std::nullopt;
  }
  std::vector<BlockRow> empty;
  for (std::uint32_t target = 0; target < targets; ++target) {
    for (std::uint32_t source = 0; source < sources; ++source) {
      if (occupied[target * sources + source] == 0) empty.emplace_back(target, source);
    }
  }
  return empty;
}

}  // namespace

std::size_t end_of_band(std::span<const Block> blocks, std::size_t first, std::size_t end) {
  constexpr std::size_t kMostLevels = 2 * kMaxBlockLevels;
  std::size_t next = first + 1;
  while (next < std::min(end, first + kMostBlocksInBand) &&
         blocks[next].end_level - blocks[first].first_level <= kMostLevels)
    ++next;
  return next;
}

Pattern::Pattern(const Grouping& targets, const Grouping& sources, std::span<const Block> blocks)
    : sources_(sources.counts.size()), blocks_(blocks.begin(), blocks.end()), lists_(blocks.size()) {
  SharedArena arena;
  std::atomic<std::uint64_t> size = 0;
  for_rows_of_blocks(targets, blocks, sources.levels, [&](std::size_t b, std::span<const BlockRow> rows) {
    const auto empty = empty_cells(rows, blocks[b].levels(), sources_);
    TiledLists lists = lay_out_lists(empty ? *empty : rows, blocks[b].levels(), sources_);
    lists_[b] = {empty.has_value(), std::move(lists.tiles), arena.copy<kernels::Slice>(lists.slices),
                 arena.copy<std::uint16_t>(lists.indices)};
    size += lists.indices.size();
  });
  size_ = size;
}

std::vector<std::vector<std::uint32_t>> Pattern::unpack(std::size_t block) const {
  using kernels::kSliceWidth;
  const BlockLists& lists = lists_[block];
  std::vector<std::vector<std::uint32_t>> sources(blocks_[block].levels());
  for (const Tile& tile : lists.tiles) {
    const std::uint16_t* indices = lists.indices.get() + tile.first_index;
    for (const kernels::Slice& slice : std::span(lists.slices.get() + tile.first_slice, tile.slices)) {
      for (std::size_t list = 0; list < kSliceWidth; ++list) {
        for (std::size_t k = 0; k + slice.padding[list] < slice.length; ++k)
          sources[slice.target[list]].push_back(tile.first_source + indices[k * kSliceWidth + list] / kLanes);
      }
      indices += slice.length * kSliceWidth;
    }
  }
  return sources;
}

bool Pattern::has_repeats() const {
  std::atomic<bool> found = false;
  parallel_for(blocks_.size(), [&](std::size_t b) {
    if (found || lists_[b].complement) return;
    std::vector<bool> seen(sources_);
    for (const std::vector<std::uint32_t>& listed : unpack(b)) {
      for (const std::uint32_t source : listed) {
        if (seen[source]) found = true;
        seen[source] = true;
      }
      for (const std::uint32_t source : listed) seen[source] = false;
    }
  });
  return found;
}

std::vector<std::vector<Pattern::Cell>> Pattern::cells() const {
  std::vector<std::vector<Cell>> all(blocks_.back().end_level);
  parallel_for(blocks_.size(), [&](std::size_t b) {
    const bool complement = lists_[b].complement;
    std::size_t level = blocks_[b].first_level;
    for (std::vector<std::uint32_t>& listed : unpack(b)) {
      std::vector<Cell>& own = all[level++];
      std::sort(listed.begin(), listed.end());
      for (std::uint32_t source = 0; complement && source < sources_; ++source) {
        if (!std::binary_search(listed.begin(), listed.end(), source)) own.push_back({source, 1});
      }
      for (std::size_t k = 0; !complement && k < listed.size(); ++k) {
        if (k == 0 || listed[k] != listed[k - 1]) own.push_back({listed[k], 0});
        ++own.back().count;
      }
    }
  });
  return all;
}

template <class Source>
void Pattern::add_band(std::size_t first, std::size_t end, const Source* sources, double scale,
                       Lanes* targets) const {
  std::array<std::size_t, kMostBlocksInBand> tiles_done{};
  for (std::size_t source = 0; source < sources_; source += kSmallTileLevels) {
    for (std::size_t b = first; b < end; ++b) {
      const BlockLists& lists = lists_[b];
      std::size_t& done = tiles_done[b - first];
      if (done == lists.tiles.size() || lists.tiles[done].first_source != source) continue;
      const Tile& tile = lists.tiles[done++];
      kernels::add_pattern_sums({lists.slices.get() + tile.first_slice, tile.slices},
                                lists.indices.get() + tile.first_index, sources + source,
                                lists.complement ? -scale : scale, targets + blocks_[b].first_level);
    }
  }
}

template <class Source>
void Pattern::add_sums(std::size_t first_block, std::size_t end_block, const Source* sources, double scale,
                       Lanes* targets) const {
  std::optional<Lanes> total;
  for (std::size_t b = first_block; b < end_block; ++b) {
    if (!lists_[b].complement) continue;
    if (!total) total = scale * kernels::sum_of(std::span(sources, sources_));
    for (std::size_t i = blocks_[b].first_level; i < blocks_[b].end_level; ++i) targets[i] += *total;
  }
  for (std::size_t first = first_block, end = 0; first < end_block; first = end) {
    end = end_of_band(blocks_, first, end_block);
    add_band(first, end, sources, scale, targets);
  }
}

template void Pattern::add_sums(std::size_t, std::size_t, const Lanes*, double, Lanes*) const;
template void Pattern::add_sums(std::size_t, std::size_t, const kernels::GridLanes*, double, Lanes*) const;

}  // namespace crosshatch
