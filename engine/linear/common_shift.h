// The exact draw of k in (α + k, β − k). The fitted values do not change along that line, so only the priors
// decide k, and updates of one factor at a time would explore it very slowly.
#pragma once

#include <cmath>
#include <span>

#include "kernels/pattern_sum.h"

namespace crosshatch {

/// One factor's effects, for one chain or for one in each lane.
template <class Number>
struct EffectTotal {
  std::size_t levels;
  Number sum;
  Number variance;
};

inline EffectTotal<Lanes> total_of(std::span<const Lanes> effects, const Lanes& variance) {
  return {effects.size(), kernels::sum_of(effects), variance};
}

inline double square_root(double x) { return std::sqrt(x); }

template <class Number>
Number draw_common_shift(const EffectTotal<Number>& raised, const EffectTotal<Number>& lowered,
                         const Number& normal) {
  const Number variance = 1 / (static_cast<double>(raised.levels) / raised.variance +
                               static_cast<double>(lowered.levels) / lowered.variance);
  return variance * (lowered.sum / lowered.variance - raised.sum / raised.variance) +
         square_root(variance) * normal;
}

}  // namespace crosshatch
