// The observations of a two-factor design, found by row and column. Only subset methods need them.
#pragma once

#include <array>

#include "engine/store/adjacency.h"

namespace crosshatch {

struct CellIndex {
  std::array<Adjacency, 2> sides;
  std::size_t stride = 0;      // a multiple of kLanes
  LargeVector<double> values;  // x and then y, in the order of the first side's bits
};

}  // namespace crosshatch
