// Finds the factors that are nested in others.
#pragma once

#include <vector>

#include "engine/design/design.h"
#include "engine/store/store.h"

namespace crosshatch {

std::vector<Nesting> find_nestings(const Design& design, Names& warnings);

}  // namespace crosshatch
