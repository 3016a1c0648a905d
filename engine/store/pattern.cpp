#include "engine/store/pattern.h"

#include <algorithm>
#include <array>
#include <bit>

#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

using kernels::kSliceWidth;

/// Longer lists are cut, which keeps the lists of a slice alike in length.
constexpr std::size_t kLongestPiece = 96;
static_assert(kLongestPiece * kernels::kLargestOnGrid / kernels::kGridStep <= INT32_MAX);

/// Part of one level's list within one tile.
struct Piece {
  std::size_t start;
  std::uint16_t target;
  std::uint16_t length;
};

/// Smaller tiles stay in a nearer cache, but cut the lists shorter, and each list has an overhead.
unsigned choose_tile_bits(double density) {
  constexpr double kShortestMeanList = 40;
  unsigned bits = 9;  // 16 KB on the grid, for the first-level cache
  while ((1U << bits) < kernels::kMaxTileLevels && density * (1U << bits) < kShortestMeanList) ++bits;
  return bits;
}

bool find_repeats(const LevelLists<std::uint32_t>& lists, std::size_t sources) {
  std::vector<std::uint32_t> last_seen_by(sources, UINT32_MAX);
  for (std::uint32_t level = 0; level < lists.levels(); ++level) {
    for (const std::uint32_t source : lists[level]) {
      if (last_seen_by[source] == level) return true;
      last_seen_by[source] = level;
    }
  }
  return false;
}

std::vector<Piece> longest_first(const std::vector<Piece>& pieces) {
  std::array<std::size_t, kLongestPiece + 2> next{};
  for (const Piece& piece : pieces) ++next[kLongestPiece + 1 - piece.length];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Piece> sorted(pieces.size());
  for (const Piece& piece : pieces) sorted[next[kLongestPiece - piece.length]++] = piece;
  return sorted;
}

void append_slices(const std::vector<Piece>& pieces, const std::uint16_t* entries,
                   std::vector<kernels::Slice>& slices, LargeVector<std::uint16_t>& indices) {
  for (std::size_t first = 0; first < pieces.size(); first += kSliceWidth) {
    kernels::Slice slice{.length = pieces[first].length};
    const std::size_t start = indices.size();
    indices.resize(start + slice.length * kSliceWidth);
    std::fill(indices.begin() + start, indices.end(), 0);
    for (std::size_t list = 0; list < kSliceWidth; ++list) {
      const Piece piece =
          first + list < pieces.size() ? pieces[first + list] : Piece{0, pieces[first].target, 0};
      slice.target[list] = piece.target;
      slice.padding[list] = static_cast<std::uint8_t>(slice.length - piece.length);
      for (std::size_t k = 0; k < piece.length; ++k)
        indices[start + k * kSliceWidth + list] = entries[piece.start + k];
    }
    slices.push_back(slice);
  }
}

}  // namespace

template <class ListOf>
Pattern::BlockLists Pattern::build_block(const Block& block, const ListOf& list_of) const {
  const unsigned bits = tile_bits_;
  std::vector<std::size_t> next(tiles() + 1);
  for (std::size_t level = block.first_level; level < block.end_level; ++level) {
    for (const std::uint32_t source : list_of(level)) ++next[(source >> bits) + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  const std::vector<std::size_t> starts = next;

  // Sorted by tile, and within a tile by target.
  LargeVector<std::uint16_t> entries(starts.back());
  LargeVector<std::uint16_t> targets(starts.back());
  for (std::size_t level = block.first_level; level < block.end_level; ++level) {
    for (const std::uint32_t source : list_of(level)) {
      const std::size_t at = next[source >> bits]++;
      entries[at] = static_cast<std::uint16_t>((source & ((1U << bits) - 1)) * kLanes);
      targets[at] = static_cast<std::uint16_t>(level - block.first_level);
    }
  }

  BlockLists lists{.block = block, .tile_starts = {{0, 0}}};
  lists.indices.reserve(entries.size() + entries.size() / 4);
  std::vector<Piece> pieces;
  for (std::size_t tile = 0; tile < tiles(); ++tile) {
    pieces.clear();
    for (std::size_t at = starts[tile]; at < starts[tile + 1]; at += pieces.back().length) {
      const std::size_t most = std::min(kLongestPiece, starts[tile + 1] - at);
      std::uint16_t length = 1;
      while (length < most && targets[at + length] == targets[at]) ++length;
      pieces.push_back({at, targets[at], length});
    }
    if (!pieces.empty()) append_slices(longest_first(pieces), entries.data(), lists.slices, lists.indices);
    lists.tile_starts.push_back({lists.slices.size(), lists.indices.size()});
  }
  return lists;
}

Pattern::Pattern(const LevelLists<std::uint32_t>& lists, std::size_t sources, std::span<const Block> blocks)
    : sources_(sources), has_repeats_(find_repeats(lists, sources)), blocks_(blocks.size()) {
  const double cells = static_cast<double>(lists.levels()) * static_cast<double>(sources);
  const double density = static_cast<double>(lists.size()) / cells;
  complement_ = !has_repeats_ && density > 0.5;
  tile_bits_ = choose_tile_bits(complement_ ? 1 - density : density);
  parallel_for(blocks.size(), [&](std::size_t b) {
    std::vector<std::uint32_t> unseen;
    blocks_[b] = build_block(blocks[b], [&](std::size_t level) -> std::span<const std::uint32_t> {
      if (!complement_) return lists[level];
      if (lists[level].size() == sources) return {};
      unseen.resize(sources);
      std::iota(unseen.begin(), unseen.end(), 0);
      for (const std::uint32_t source : lists[level]) unseen[source] = UINT32_MAX;
      std::erase(unseen, UINT32_MAX);
      return unseen;
    });
  });
  for (const BlockLists& block : blocks_) size_ += block.indices.size();
}

std::vector<std::vector<std::uint32_t>> Pattern::unpack(const BlockLists& lists) const {
  std::vector<std::vector<std::uint32_t>> sources(lists.block.end_level - lists.block.first_level);
  for (std::size_t tile = 0; tile < tiles(); ++tile) {
    std::size_t start = lists.tile_starts[tile].index;
    for (std::size_t s = lists.tile_starts[tile].slice; s < lists.tile_starts[tile + 1].slice; ++s) {
      const kernels::Slice& slice = lists.slices[s];
      for (std::size_t list = 0; list < kSliceWidth; ++list) {
        for (std::size_t k = 0; k + slice.padding[list] < slice.length; ++k)
          sources[slice.target[list]].push_back((tile << tile_bits_) +
                                                lists.indices[start + k * kSliceWidth + list] / kLanes);
      }
      start += slice.length * kSliceWidth;
    }
  }
  return sources;
}

std::vector<std::vector<Pattern::Cell>> Pattern::cells() const {
  std::vector<std::vector<Cell>> all(blocks_.back().block.end_level);
  parallel_for(blocks_.size(), [&](std::size_t b) {
    std::size_t level = blocks_[b].block.first_level;
    for (std::vector<std::uint32_t>& listed : unpack(blocks_[b])) {
      std::vector<Cell>& own = all[level++];
      std::sort(listed.begin(), listed.end());
      for (std::uint32_t source = 0; complement_ && source < sources_; ++source) {
        if (!std::binary_search(listed.begin(), listed.end(), source)) own.push_back({source, 1});
      }
      for (std::size_t k = 0; !complement_ && k < listed.size(); ++k) {
        if (k == 0 || listed[k] != listed[k - 1]) own.push_back({listed[k], 0});
        ++own.back().count;
      }
    }
  });
  return all;
}

template <class Source>
void Pattern::add_sums(std::size_t first_block, std::size_t end_block, const Source* sources, double scale,
                       Lanes* targets) const {
  const std::span<const BlockLists> blocks = std::span(blocks_).subspan(first_block, end_block - first_block);
  if (complement_) {
    Lanes total;
    for (const Source& source : std::span(sources, sources_))
      total += by_lane([&](std::size_t lane) { return scale * source.value[lane]; });
    for (std::size_t i = blocks.front().block.first_level; i < blocks.back().block.end_level; ++i)
      targets[i] += total;
    scale = -scale;
  }
  for (std::size_t tile = 0; tile < tiles(); ++tile) {
    for (const BlockLists& lists : blocks) {
      const Start start = lists.tile_starts[tile];
      const std::size_t slices = lists.tile_starts[tile + 1].slice - start.slice;
      if (slices == 0) continue;
      kernels::add_pattern_sums({&lists.slices[start.slice], slices}, &lists.indices[start.index],
                                sources + (tile << tile_bits_), scale, targets + lists.block.first_level);
    }
  }
}

template void Pattern::add_sums(std::size_t, std::size_t, const Lanes*, double, Lanes*) const;
template void Pattern::add_sums(std::size_t, std::size_t, const kernels::GridLanes*, double, Lanes*) const;

}  // namespace crosshatch
