// Each row's log likelihood ℓ, with its slope g and its curvature h ≥ 0 in the linear predictor η.
// Only ℓ must be accurate, because the others merely shape proposals.
#pragma once

#include <cstdint>

#include "kernels/level_runs.h"

namespace crosshatch::kernels {

enum class Density : std::uint8_t {
  // The response is 0 or 1.
  kLogit,
  kProbit,
  // The response k is a category's index, and constants k and k + 1 are its bounds. The own slope is in the
  // upper one.
  kOrdinalLogit,
  kOrdinalProbit,
  // These leave out terms in y alone, and lgamma(y + shape) − lgamma(shape). The constants are the shape and
  // its logarithm, and the own slope is in that, plus y, which keeps its sum small for a large shape.
  kPoisson,
  kNegativeBinomial
};

/// Stands for an infinite bound.
inline constexpr double kOpenBound = 1e4;

/// A row's predictor is its base plus its level's one effect, if those are given.
struct DensityRows {
  Runs runs;
  const float* responses;
  const float* weights;  // which multiply every term; null for none
  PackedLanes base;
  PackedLanes effects;
  /// Memory that the caller reads next. The arithmetic here hides the wait for so many bytes of it with each
  /// row.
  const void* upcoming = nullptr;
  std::size_t upcoming_bytes = 0;
};

struct RowSlopes {
  PackedLanes slopes;
  PackedLanes curvatures;  // may be empty
  PackedLanes own_slopes;  // untouched by a density without constants
};

/// Adds each level's Σℓ to the sums and, unless their slopes are null, its Σg and Σh.
void add_density(Density density, PackedLanes constants, const DensityRows& rows, const RowSlopes& out,
                 const LevelSums& sums);

}  // namespace crosshatch::kernels
