// Independent normal priors on the user's coefficients, as one prior on the working ones.
#pragma once

#include <optional>
#include <vector>

#include "engine/store/dataset.h"

namespace crosshatch {

/// The log density is shift'b − b'(precision)b / 2. Both are empty for a flat prior.
struct CoefficientPrior {
  Matrix precision;
  Vector shift;
};

/// The user's, for each column of the store.
std::vector<std::optional<Normal>> chosen_priors(const Dataset& data);

CoefficientPrior working_prior(const Store& store, const std::vector<std::optional<Normal>>& priors);

}  // namespace crosshatch
