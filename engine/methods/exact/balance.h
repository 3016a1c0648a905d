// Raises all of one factor's effects and lowers all of another's by as much, which leaves the fit as it is.
//
// With an intercept, the collapsed draws of it do this. Without one, chains would creep in that direction.
#pragma once

#include "engine/methods/exact/scan.h"

namespace crosshatch {

/// Does nothing if the covariates can make a constant.
void balance_factors(Scan& scan, LaneRandom& random);

}  // namespace crosshatch
