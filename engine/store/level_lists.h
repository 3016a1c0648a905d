// Observations sorted by the level of one factor: the plain compressed form that the others are built from.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "engine/design/grouping.h"

namespace crosshatch {

template <class Entry>
class LevelLists {
 public:
  /// Lists `entry_of(observation)` under the observation's level, keeping the order of the observations.
  template <class EntryOf>
  LevelLists(const Grouping& grouping, const EntryOf& entry_of)
      : starts_(grouping.counts.size() + 1), entries_(grouping.levels.size()) {
    std::partial_sum(grouping.counts.begin(), grouping.counts.end(), starts_.begin() + 1);
    std::vector<std::uint64_t> next = starts_;
    for (std::uint64_t i = 0; i < entries_.size(); ++i) entries_[next[grouping.levels[i]]++] = entry_of(i);
  }

  [[nodiscard]] std::size_t levels() const { return starts_.size() - 1; }
  [[nodiscard]] std::uint64_t size() const { return entries_.size(); }
  [[nodiscard]] std::uint64_t start(std::size_t level) const { return starts_[level]; }
  std::span<Entry> operator[](std::size_t level) {
    return {&entries_[starts_[level]], starts_[level + 1] - starts_[level]};
  }
  std::span<const Entry> operator[](std::size_t level) const {
    return {&entries_[starts_[level]], starts_[level + 1] - starts_[level]};
  }

 private:
  std::vector<std::uint64_t> starts_;
  LargeVector<Entry> entries_;
};

}  // namespace crosshatch
