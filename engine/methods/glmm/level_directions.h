// The directions u of the coefficients that one column z of a factor's effects can make up for: x'u = c_i z
// in every row of level i. The intercept and a level's own covariates are such, and so is a fixed slope
// beside its random ones.
#pragma once

#include "engine/store/dataset.h"

namespace crosshatch {

/// They are chosen so that Σ c_i c_i' = I, and so that the coefficients' prior makes them independent.
struct LevelDirections {
  std::size_t factor;
  std::size_t column;
  Matrix directions;  // in rows
  Vector precisions;  // of that prior along each
  Matrix loadings;    // c_i in row i, padded for the kernels
};

LevelDirections find_level_directions(const Dataset& data, std::size_t factor, std::size_t column,
                                      const Matrix& prior_precision);

}  // namespace crosshatch
