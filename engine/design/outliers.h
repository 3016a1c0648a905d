// Finds values that are absurdly far from the rest, such as a row of totals or 9999 for "unknown".
//
// Distance in standard deviations would not do: it flags every long tail, and misses outliers that are many.
// The sign is a gap. The outliers are at least ten times as far from the median as any other value, and few
// beside them.
#pragma once

#include <optional>

#include "engine/design/design.h"

namespace crosshatch {

struct Outliers {
  std::uint64_t count;
  std::uint64_t row;  // of the furthest
  double value;
  double centre;  // the other values lie within `reach` of this
  double reach;
};

/// Among the rows that are used.
std::optional<Outliers> find_outliers(const Design& design, const Expression& expression);

}  // namespace crosshatch
