// The occupied cells of each level of one factor in a two-factor design, as compressed bitmaps.
#pragma once

#include "engine/store/blocks.h"
#include "kernels/cell_words.h"

namespace crosshatch {

class Adjacency {
 public:
  Adjacency() = default;
  /// Unless `positions` is empty, it receives each observation's place in the order of the bits.
  Adjacency(const Grouping& own, const Grouping& other, std::span<const Block> blocks,
            std::span<std::uint32_t> positions);

  [[nodiscard]] std::size_t levels() const { return levels_.size(); }
  [[nodiscard]] std::span<const kernels::CellWord> words(std::size_t level) const {
    return {levels_[level].words, levels_[level].size};
  }
  [[nodiscard]] std::size_t first_position(std::size_t level) const { return levels_[level].first_position; }

 private:
  struct Level {
    const kernels::CellWord* words;
    std::uint32_t size;
    std::uint32_t first_position;
  };

  std::vector<Level> levels_;
  std::vector<std::shared_ptr<const kernels::CellWord>> block_words_;
};

}  // namespace crosshatch
