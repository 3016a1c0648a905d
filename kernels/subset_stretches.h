// A Gibbs scan over one subset's effects, in floats, for eight stretches of a chain at once.
#pragma once

#include <array>

#include "kernels/subset_scans.h"

namespace crosshatch::kernels {

struct alignas(kLanes * sizeof(float)) FloatLanes {
  std::array<float, kLanes> value{};
};

/// A level is drawn from N(pull − weight × Σ neighbours' effects, spread²).
struct LevelRule {
  float pull = 0;
  float weight = 0;
  float spread = 0;
  float count = 0;
};

/// The rows or the columns. Their lists count floats from the other side's first effect.
struct StretchSide {
  SubsetLinks links;
  const LevelRule* rules;
  FloatLanes* effects;
  FloatLanes* sums;
};

/// Over the side's levels.
struct StretchSums {
  Lanes squares;          // Σ α²
  Lanes counted_squares;  // Σ n α²
  Lanes cross;            // Σ α × (Σ neighbours' effects)
};

/// Draws one side's effects, with eight normals for each level of each pack.
void draw_stretches(const StretchSide& side, const FloatLanes* other, const float* normals);
/// The same, and adds them to the side's sums and to `sums` in the lanes where `kept` is 1 and not 0.
void draw_stretches(const StretchSide& side, const FloatLanes* other, const float* normals,
                    const FloatLanes& kept, StretchSums& sums);

}  // namespace crosshatch::kernels
