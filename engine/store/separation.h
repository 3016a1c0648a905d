// Finds separation: a direction of the coefficients along which a likelihood that is not Gaussian never stops
// rising, so that only the prior keeps the answer finite.
#pragma once

#include "engine/store/dataset.h"

namespace crosshatch {

/// Complete separation by several covariates together is sought with a bounded number of passes, so a very
/// narrow margin can be missed.
void warn_of_separation(const Design& design, const DesignMatrix& matrix, Dataset& data);

}  // namespace crosshatch
