// The observations in the table's order. Only latent responses need them.
#pragma once

#include "engine/store/pattern.h"

namespace crosshatch {

struct LatentObservations {
  LargeVector<double> covariates;  // in rows of `Store::stride`
  LargeVector<double> offsets;
  LargeVector<std::uint8_t> categories;
  std::vector<std::uint64_t> category_counts;
  Names separating_columns;
  std::vector<LargeVector<std::uint32_t>> levels;  // by factor
  std::vector<Pattern> patterns;                   // by factor, with the observations as sources
};

}  // namespace crosshatch
