// Which sources each level of a factor was seen with, laid out for the pattern pass.
//
// Target levels are cut into blocks, the units of parallel work, and sources into tiles that stay in cache.
// A level's sum is always formed in the same order, however the blocks are shared among threads.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/store/level_lists.h"
#include "kernels/pattern_sum.h"

namespace crosshatch {

/// Consecutive levels of a factor, and the tiers that cover them.
struct Block {
  std::size_t first_level = 0;
  std::size_t end_level = 0;
  std::size_t first_tier = 0;
  std::size_t end_tier = 0;
};

inline constexpr std::size_t kMaxBlockLevels = 65536;

class Pattern {
 public:
  Pattern() = default;
  /// `lists` holds indices below `sources`.
  Pattern(const LevelLists<std::uint32_t>& lists, std::size_t sources, std::span<const Block> blocks);

  /// Adds to each target in these blocks `scale` times the sum of its sources, which are Lanes or
  /// kernels::GridLanes.
  template <class Source>
  void add_sums(std::size_t first_block, std::size_t end_block, const Source* sources, double scale,
                Lanes* targets) const;

  struct Cell {
    std::uint32_t source;
    double count;
  };
  /// For each target level, the sources that it was seen with, in ascending order.
  [[nodiscard]] std::vector<std::vector<Cell>> cells() const;

  /// Whether some level lists a source twice.
  [[nodiscard]] bool has_repeats() const { return has_repeats_; }
  /// The number of indices that a pass reads.
  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] std::size_t tile_levels() const { return std::size_t{1} << tile_bits_; }

 private:
  struct Start {
    std::size_t slice;
    std::size_t index;
  };
  struct BlockLists {
    Block block;
    std::vector<kernels::Slice> slices;
    LargeVector<std::uint16_t> indices;
    std::vector<Start> tile_starts;
  };

  [[nodiscard]] std::size_t tiles() const { return (sources_ + tile_levels() - 1) >> tile_bits_; }
  template <class ListOf>
  BlockLists build_block(const Block& block, const ListOf& list_of) const;
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> unpack(const BlockLists& lists) const;

  std::size_t sources_ = 0;
  std::uint64_t size_ = 0;
  unsigned tile_bits_ = 0;
  bool has_repeats_ = false;
  bool complement_ = false;  // the lists hold the sources that a level was not seen with
  std::vector<BlockLists> blocks_;
};

}  // namespace crosshatch
