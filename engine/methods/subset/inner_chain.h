// The short Gibbs chain of a subset's effects that PSGLD averages over. It starts from zero, discards its
// warm-up, makes one exact draw along (α + k, β − k), and then sums what the gradient needs.
#pragma once

#include <array>

#include "engine/methods/subset/subset_levels.h"

namespace crosshatch {

struct InnerChain {
  std::uint32_t warmup = 10;
  std::uint32_t scans = 50;
  std::uint32_t run_up = 0;  // the scans that start a `StretchedChain`; none for one scan after another

  [[nodiscard]] std::size_t length() const { return std::size_t{warmup} + scans; }
};

/// The rows, and then the columns.
using SubsetSides = std::array<SubsetLevels, 2>;

/// Over the scans that are kept. Each side's `sums` has those of its effects.
struct InnerSums {
  std::array<double, 2> squares{};  // Σ α² and Σ β²
  double fitted_squares = 0;        // Σ (α + β)² over the observations
};

/// Starting from zero, the rows take the subset's whole mean, and scans would need long to share it with the
/// columns. This is the k that does so at once, given the sums of the effects. The rows are drawn next, so
/// only the columns need to move.
double shared_mean(const SubsetSides& sides, std::array<double, 2> totals, double normal);

/// Takes a normal for each slot of each scan, and the last one for the shared mean.
InnerSums run_in_sequence(const InnerChain& chain, std::span<const float> normals, SubsetSides& sides);

}  // namespace crosshatch
