// Every level's effect, with a normal interval from its mean and SD.
#pragma once

#include <optional>

#include "crosshatch/frame.h"
#include "engine/posterior/posterior.h"

namespace crosshatch {

struct EffectSelection {
  std::string group;  // empty for all
  std::string term;   // likewise
  std::string sort;   // a column; numbers go highest first. The default is level, or mean with `top`
  bool reverse = false;
  std::optional<std::uint32_t> top;  // of each grouping factor and term
};

/// The columns group, level, count, mean, sd, lower, upper, term and rhat.
Frame effect_table(const Posterior& posterior, const EffectSelection& selection, double level);

}  // namespace crosshatch
