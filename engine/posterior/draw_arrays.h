// The joint draws themselves, for other software to work on: those of the effects, and what they imply for
// rows.
#pragma once

#include <optional>

#include "crosshatch/draw_array.h"
#include "engine/posterior/effect_table.h"
#include "engine/posterior/new_rows.h"

namespace crosshatch {

struct DrawLimits {
  std::optional<std::uint32_t> draws;  // of each chain
  double memory = kNoMemoryLimit;
};

/// The quantities have the columns group, level and term, and the order of `effect_table`.
DrawArray effect_draws(const Posterior& posterior, const EffectSelection& selection,
                       const DrawLimits& limits);

/// A binomial response is a number of successes, and its mean is the probability of one. Ordinal ones are the
/// numbers that their categories count as.
enum class RowQuantity : std::uint8_t { kLinear, kMean, kResponse, kLogLikelihood };

/// The quantities have the columns row and observed. A row that cannot be predicted is NaN. A new level has
/// the same effects in all its rows, drawn from the population. A row's draws do not depend on which others
/// are `chosen`.
DrawArray row_draws(const Posterior& posterior, const NewRows& rows, std::span<const std::uint64_t> chosen,
                    RowQuantity quantity, std::uint64_t seed, const DrawLimits& limits);

}  // namespace crosshatch
