#include "engine/store/adjacency.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/base/arena.h"

namespace crosshatch {
namespace {

using kernels::cell_bit;
using kernels::CellWord;
using kernels::kWordCells;

struct Observation {
  std::uint32_t cell;
  std::uint32_t number;
};

/// Writes one level's words after another's.
class WordWriter {
 public:
  WordWriter(std::size_t cells, std::span<std::uint32_t> positions)
      : bitmap_(cells / kWordCells + 1), starts_(bitmap_.size()), positions_(positions) {}

  /// Each layer of words takes the first observation that is left in each cell.
  void add_level(std::span<Observation> left, std::uint32_t position) {
    while (!left.empty()) {
      layer_.clear();
      std::size_t repeats = 0;
      for (const Observation observation : left) {
        if (mark(observation.cell)) {
          layer_.push_back(observation);
        } else {
          left[repeats++] = observation;
        }
      }
      position = add_layer(position);
      left = left.first(repeats);
    }
  }

  std::vector<CellWord> words;

 private:
  /// False if it was marked already.
  bool mark(std::uint32_t cell) {
    std::uint32_t& bits = bitmap_[cell / kWordCells];
    if (bits == 0) touched_.push_back(cell / kWordCells);
    return (std::exchange(bits, bits | cell_bit(cell)) & cell_bit(cell)) == 0;
  }

  std::uint32_t add_layer(std::uint32_t position) {
    std::sort(touched_.begin(), touched_.end());
    for (const std::uint32_t index : touched_) {
      words.push_back({bitmap_[index], index});
      starts_[index] = std::exchange(position, position + std::popcount(bitmap_[index]));
    }
    for (std::size_t i = 0; i < layer_.size() && !positions_.empty(); ++i) {
      const auto [cell, number] = layer_[i];
      positions_[number] =
          starts_[cell / kWordCells] + std::popcount(bitmap_[cell / kWordCells] & (cell_bit(cell) - 1));
    }
    for (const std::uint32_t index : touched_) bitmap_[index] = 0;
    touched_.clear();
    return position;
  }

  std::vector<std::uint32_t> bitmap_;
  std::vector<std::uint32_t> starts_;  // the position of each word's first observation
  std::vector<std::uint32_t> touched_;
  std::vector<Observation> layer_;
  std::span<std::uint32_t> positions_;
};

}  // namespace

Adjacency::Adjacency(const Grouping& own, const Grouping& other, std::span<const Block> blocks,
                     std::span<std::uint32_t> positions)
    : levels_(own.counts.size()), block_words_(blocks.size()) {
  for (std::size_t i = 1; i < levels_.size(); ++i)
    levels_[i].first_position = static_cast<std::uint32_t>(levels_[i - 1].first_position + own.counts[i - 1]);
  SharedArena arena;
  for_rows_of_blocks(own, blocks, {}, [&](std::size_t b, std::span<const BlockRow> rows) {
    const std::span<Level> levels = std::span(levels_).subspan(blocks[b].first_level, blocks[b].levels());
    std::vector<std::uint32_t> next;
    for (const Level& level : levels) next.push_back(level.first_position - levels.front().first_position);
    std::vector<Observation> sorted(rows.size());
    for (const BlockRow& row : rows) sorted[next[row.target]++] = {other.levels[row.value], row.value};

    WordWriter writer(other.counts.size(), positions);
    for (std::size_t i = 0; i < levels.size(); ++i) {
      const std::size_t before = writer.words.size();
      writer.add_level(std::span(sorted).first(next[i]).subspan(i == 0 ? 0 : next[i - 1]),
                       levels[i].first_position);
      levels[i].size = static_cast<std::uint32_t>(writer.words.size() - before);
    }
    block_words_[b] = arena.copy<CellWord>(writer.words);
    const CellWord* words = block_words_[b].get();
    for (Level& level : levels) level.words = std::exchange(words, words + level.size);
  });
}

}  // namespace crosshatch
