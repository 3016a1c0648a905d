#include "engine/methods/subset/subset_levels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace crosshatch {

SubsetLevels::SubsetLevels(std::size_t size)
    : levels(size),
      padded(round_up(size, kLanes)),
      counts(padded),
      lengths(padded / kLanes),
      slot_of_level(size) {
  // One slot more than the packs hold: it stays zero, for short lists to point at.
  for (LargeVector<double>* array : {&totals, &weights, &spreads, &effects, &neighbour_sums, &sums, &squares})
    array->assign(padded + 1, 0);
}

void SubsetLevels::assign_slots(const std::vector<std::uint32_t>& observed_levels) {
  std::fill(slot_of_level.begin(), slot_of_level.end(), 0);
  ranks.resize(observed_levels.size());
  for (std::size_t i = 0; i < ranks.size(); ++i) ranks[i] = slot_of_level[observed_levels[i]]++;
  const std::uint32_t most = *std::max_element(slot_of_level.begin(), slot_of_level.end());
  scratch.assign(most + 2, 0);
  for (const std::uint32_t count : slot_of_level) ++scratch[most - count + 1];
  std::partial_sum(scratch.begin(), scratch.end(), scratch.begin());
  for (std::uint32_t& entry : slot_of_level) {
    const std::uint32_t slot = scratch[most - entry]++;
    counts[slot] = entry;
    entry = slot;
  }
  slots.resize(observed_levels.size());
  for (std::size_t i = 0; i < slots.size(); ++i) slots[i] = slot_of_level[observed_levels[i]];
}

void SubsetLevels::link_densely(const SubsetLevels& other) {
  dense_width = round_up(other.levels, 4);
  dense.assign(lengths.size() * dense_width, {});
  for (std::size_t i = 0; i < slots.size(); ++i)
    dense[slots[i] / kLanes * dense_width + other.slots[i]][slots[i] % kLanes] += 1;
}

void SubsetLevels::link(const SubsetLevels& other, std::uint32_t spacing) {
  dense_width = 0;
  scratch.resize(padded);  // where each slot's first neighbour goes
  std::uint32_t start = 0;
  for (std::size_t pack = 0; pack < lengths.size(); ++pack) {
    lengths[pack] = counts[pack * kLanes];
    std::iota(&scratch[pack * kLanes], &scratch[pack * kLanes] + kLanes, start);
    start += lengths[pack] * kLanes;
  }
  neighbours.assign(start, static_cast<std::uint32_t>(other.padded * spacing));
  for (std::size_t i = 0; i < slots.size(); ++i)
    neighbours[scratch[slots[i]] + kLanes * ranks[i]] = other.slots[i] * spacing;
}

void SubsetLevels::start(const Vector& subset_residuals, double own_variance, double residual_variance) {
  variance = own_variance;
  std::fill(totals.begin(), totals.end(), 0.0);
  std::fill(effects.begin(), effects.end(), 0.0);
  for (std::size_t i = 0; i < slots.size(); ++i) totals[slots[i]] += subset_residuals[i];
  for (std::size_t slot = 0; slot < levels; ++slot) {
    const bool as_before = slot > 0 && counts[slot] == counts[slot - 1];
    weights[slot] = as_before ? weights[slot - 1] : variance / (counts[slot] * variance + residual_variance);
    spreads[slot] = as_before ? spreads[slot - 1] : std::sqrt(weights[slot] * residual_variance);
  }
}

kernels::SubsetSide SubsetLevels::view() {
  return {{lengths, neighbours.data(), dense_width > 0 ? dense.data() : nullptr, dense_width},
          totals.data(),
          weights.data(),
          spreads.data(),
          effects.data(),
          neighbour_sums.data(),
          sums.data(),
          squares.data()};
}

}  // namespace crosshatch
