// Gibbs scans over the effects of one subset of rows and columns. Chains do not share subsets, so here the
// lanes hold eight levels of one chain.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

/// Who was seen with whom, for packs of eight levels of one side.
struct SubsetLinks {
  /// For each pack, how many neighbours its levels list. Shorter lists point at an effect that stays zero.
  std::span<const std::uint32_t> lengths;
  const std::uint32_t* neighbours = nullptr;  // eight lists interleaved, pack after pack
  /// If set, used in place of the lists: the cell counts, `dense_width` (a multiple of 4) for each pack.
  const Lanes* dense = nullptr;
  std::size_t dense_width = 0;
};

/// The rows or the columns. Level i is drawn from N(weight_i (total_i − Σ neighbours' effects), spread_i²).
struct SubsetSide {
  SubsetLinks links;
  const double* totals = nullptr;
  const double* weights = nullptr;
  const double* spreads = nullptr;
  double* effects = nullptr;
  double* neighbour_sums = nullptr;  // scratch
  double* sums = nullptr;            // each scan adds the effect here,
  double* squares = nullptr;         // and its square here
};

/// Draws the rows, then the columns, `scans` times, using one normal for each level of each pack.
/// Returns the sum, over scans and observations, of the row effect times the column effect.
double scan_subset(const SubsetSide& rows, const SubsetSide& columns, std::size_t scans,
                   const float* normals);

}  // namespace crosshatch::kernels
