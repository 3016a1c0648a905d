// Bins for a chart of a response's distribution.
#pragma once

#include "engine/base/matrix.h"
#include "engine/model/model.h"

namespace crosshatch {

struct ResponseBins {
  Vector edges;  // a value on an edge belongs to the bin above. The end bins are open
  Names labels;

  [[nodiscard]] std::size_t bin_of(double value) const;
};

/// One for each category. Counts get bins that widen as they rise, and other numbers equal ones.
ResponseBins bins_for(const Model& model, Vector observed);

}  // namespace crosshatch
