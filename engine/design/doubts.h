// Warnings about data that can be fitted, but may not be what the user thinks they are.
#pragma once

#include "engine/design/design.h"

namespace crosshatch {

/// Adds warnings of values far from the rest, of levels that look alike, and of factors with few levels.
void add_doubts(Design& design);

void warn_of_look_alikes(const std::string& name, const Names& labels, Names& warnings);

}  // namespace crosshatch
