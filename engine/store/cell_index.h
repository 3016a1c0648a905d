// The observations of a two-factor design, found by row and column. Only subset methods need them.
#pragma once

#include <array>

#include "engine/store/adjacency.h"
#include "engine/store/store.h"

namespace crosshatch {

struct CellIndex {
  std::array<Adjacency, 2> sides;
  bool is_full = false;  // every cell has exactly one observation
  std::size_t stride = 0;
  /// x and then y, in the order of the first side's bits. Their rounding is far below a subset's noise.
  LargeVector<float> values;

  [[nodiscard]] const float* first_row(std::size_t level) const {
    return &values[sides[0].first_position(level) * stride];
  }
};

/// Frees the design's groupings before it takes room for the values.
CellIndex index_cells(Design& design, const DesignMatrix& matrix, const Store& store);

}  // namespace crosshatch
