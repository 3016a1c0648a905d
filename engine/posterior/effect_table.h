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

struct SelectedEffect {
  const FactorEffects* factor;
  std::size_t first;  // of its levels among all
};

/// Those of the selection's group and term. Refuses a name that matches none.
std::vector<SelectedEffect> selected_effects(const Effects& effects, const EffectSelection& selection);

/// The order of levels: whole-number IDs come first, by value.
std::vector<std::size_t> by_label(const Names& labels);

}  // namespace crosshatch
