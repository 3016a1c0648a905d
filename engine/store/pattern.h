// Which sources each level of a factor was seen with, laid out for the pattern pass. A level's sum is always
// formed in the same order, however the blocks are shared among threads.
#pragma once

#include "engine/store/tiled_lists.h"

namespace crosshatch {

/// The end of the blocks from `first` on that a pass takes together: they share each tile while it is in
/// cache, and are few enough that their sums stay in cache too.
std::size_t end_of_band(std::span<const Block> blocks, std::size_t first, std::size_t end);

class Pattern {
 public:
  Pattern() = default;
  Pattern(const Grouping& targets, const Grouping& sources, std::span<const Block> blocks);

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

  /// Whether some level lists a source twice. This takes a pass.
  [[nodiscard]] bool has_repeats() const;
  /// The number of indices that a pass reads.
  [[nodiscard]] std::uint64_t size() const { return size_; }

 private:
  struct BlockLists {
    bool complement = false;  // they hold the sources that a level was not seen with
    std::vector<Tile> tiles;
    std::shared_ptr<const kernels::Slice> slices;
    std::shared_ptr<const std::uint16_t> indices;
  };

  template <class Source>
  void add_band(std::size_t first, std::size_t end, const Source* sources, double scale,
                Lanes* targets) const;
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> unpack(std::size_t block) const;

  std::size_t sources_ = 0;
  std::uint64_t size_ = 0;
  std::vector<Block> blocks_;
  std::vector<BlockLists> lists_;
};

}  // namespace crosshatch
