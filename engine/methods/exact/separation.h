// Finds separation: a direction of the coefficients along which the likelihood of a probit or ordinal model
// never stops rising, so that only the prior keeps the answer finite.
#pragma once

#include "engine/store/dataset.h"

namespace crosshatch {

/// The coefficients involved, or none. Complete separation by several covariates together is sought with a
/// bounded number of passes, so a very narrow margin can be missed.
Names separating_coefficients(const Dataset& data, const LatentObservations& observations);

}  // namespace crosshatch
