// A compressed bitmap of the occupied cells of a two-factor design. Meeting one of its rows with the bitmap
// of a subset's columns finds the subset's observations 64 cells at a time.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/design/grouping.h"

namespace crosshatch {

class Adjacency {
 public:
  /// The cells 64 × `index` + (each set bit). A cell with several observations appears in as many words.
  struct Word {
    std::uint64_t bits;
    std::uint32_t index;
    std::uint32_t offset;  // of its first observation, among the level's
  };

  Adjacency() = default;
  /// If `positions` is given, it receives each observation's place in the order of the bits.
  Adjacency(const Grouping& own, const Grouping& other, LargeVector<std::uint64_t>* positions);

  [[nodiscard]] std::size_t levels() const { return first_positions_.size(); }
  [[nodiscard]] std::span<const Word> words(std::size_t level) const {
    return {&words_[word_starts_[level]], word_starts_[level + 1] - word_starts_[level]};
  }
  [[nodiscard]] std::uint64_t first_position(std::size_t level) const { return first_positions_[level]; }

 private:
  LargeVector<Word> words_;
  std::vector<std::uint64_t> word_starts_;
  std::vector<std::uint64_t> first_positions_;
};

}  // namespace crosshatch
