// Joint draws of many quantities: of the effects, or of something for each row of a table.
#pragma once

#include <cstdint>
#include <vector>

#include "crosshatch/frame.h"

namespace crosshatch {

struct DrawArray {
  /// A row that describes each quantity, and the warnings.
  Frame quantities;
  std::uint32_t chains = 0;
  /// Which of each chain's draws of the parameters these go with, counted from 0.
  std::vector<std::uint32_t> draws;
  /// By quantity, then chain, then draw.
  std::vector<double> values;
};

}  // namespace crosshatch
