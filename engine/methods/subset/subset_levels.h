// The rows or the columns of a subset, laid out for Gibbs scans of their effects.
#pragma once

#include "engine/base/matrix.h"
#include "engine/base/memory.h"
#include "kernels/subset_scans.h"

namespace crosshatch {

/// Levels take their slots in order of count, so that a pack's lists are alike in length.
struct SubsetLevels {
  explicit SubsetLevels(std::size_t size);

  void assign_slots(const std::vector<std::uint32_t>& observed_levels);
  /// Lists each level's neighbours, as their slots times `spacing`,
  void link(const SubsetLevels& other, std::uint32_t spacing);
  /// or counts them in a matrix.
  void link_densely(const SubsetLevels& other);
  /// Sets the levels' conditionals, and their effects to zero.
  void start(const Vector& subset_residuals, double own_variance, double residual_variance);
  kernels::SubsetSide view();

  std::size_t levels;
  std::size_t padded;
  std::vector<std::uint32_t> slots;  // by observation
  std::vector<std::uint32_t> ranks;  // of each among its level's
  std::vector<std::uint32_t> counts, lengths, neighbours, scratch, slot_of_level;
  std::vector<Lanes> dense;
  std::size_t dense_width = 0;
  double variance = 0;
  LargeVector<double> totals, weights, spreads, effects, neighbour_sums, sums, squares;
};

}  // namespace crosshatch
