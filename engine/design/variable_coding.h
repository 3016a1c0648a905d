// Finds what the data fix about a model's response and variables.
#pragma once

#include "engine/design/design.h"

namespace crosshatch {

/// As in R, functions such as scale() learn from rows that are dropped for another missing value too. Only
/// the `counted` rows take part.
void code_model(Design& design, const RowFlags& counted);

}  // namespace crosshatch
