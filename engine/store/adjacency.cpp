#include "engine/store/adjacency.h"

#include <algorithm>
#include <bit>

#include "engine/base/errors.h"
#include "engine/store/level_lists.h"

namespace crosshatch {

Adjacency::Adjacency(const Grouping& own, const Grouping& other, LargeVector<std::uint64_t>* positions) {
  if (own.counts.front() > UINT32_MAX) refuse("subset methods take at most 2^32 observations of one level.");
  const LevelLists<std::uint32_t> cells(own, [&](std::uint64_t i) { return other.levels[i]; });
  LargeVector<std::uint32_t> offsets(positions != nullptr ? cells.size() : 0);  // in the order of `cells`
  std::vector<std::uint64_t> bitmap(other.labels.size() / 64 + 1);
  std::vector<std::uint32_t> word_offsets(bitmap.size());
  std::vector<std::uint32_t> repeats(other.labels.size());
  std::vector<std::vector<std::uint32_t>> layers;  // the k-th holds each cell's k-th observation
  std::vector<std::uint32_t> touched;
  word_starts_.push_back(0);
  for (std::size_t level = 0; level < cells.levels(); ++level) {
    const std::span<const std::uint32_t> list = cells[level];
    for (std::uint32_t k = 0; k < list.size(); ++k) {
      const std::uint32_t layer = repeats[list[k]]++;
      if (layer == layers.size()) layers.emplace_back();
      layers[layer].push_back(k);
    }
    std::uint32_t offset = 0;
    for (std::vector<std::uint32_t>& layer : layers) {
      if (layer.empty()) break;
      for (const std::uint32_t k : layer) {
        if (bitmap[list[k] / 64] == 0) touched.push_back(list[k] / 64);
        bitmap[list[k] / 64] |= std::uint64_t{1} << (list[k] % 64);
        repeats[list[k]] = 0;
      }
      std::sort(touched.begin(), touched.end());
      for (const std::uint32_t index : touched) {
        words_.push_back({bitmap[index], index, offset});
        word_offsets[index] = offset;
        offset += std::popcount(bitmap[index]);
      }
      for (std::size_t i = 0; positions != nullptr && i < layer.size(); ++i) {
        const std::uint32_t cell = list[layer[i]];
        const std::uint64_t earlier = bitmap[cell / 64] & ((std::uint64_t{1} << (cell % 64)) - 1);
        offsets[cells.start(level) + layer[i]] = word_offsets[cell / 64] + std::popcount(earlier);
      }
      for (const std::uint32_t index : touched) bitmap[index] = 0;
      touched.clear();
      layer.clear();
    }
    word_starts_.push_back(words_.size());
    first_positions_.push_back(cells.start(level));
  }
  if (positions == nullptr) return;
  positions->resize(cells.size());
  std::vector<std::uint64_t> next = first_positions_;
  for (std::uint64_t i = 0; i < cells.size(); ++i) {
    (*positions)[i] = first_positions_[own.levels[i]] + offsets[next[own.levels[i]]++];
  }
}

}  // namespace crosshatch
