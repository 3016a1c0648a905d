// Finds covariances that no amount of such data could identify, as when a binary covariate is constant within
// each level.
#pragma once

#include "engine/store/dataset.h"

namespace crosshatch {

void warn_of_unidentified(Dataset& data);

}  // namespace crosshatch
