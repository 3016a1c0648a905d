// Columns of categories that a formula makes: relevel(g, "b"), factor(x, levels = c(…)) and comparisons.
#pragma once

#include "engine/model/model.h"
#include "engine/table/table.h"

namespace crosshatch {

/// Adds each to the table under its label, with its categories in order, and returns those labels. As in R, a
/// value that `levels` does not list is missing. A table to predict need not have the response, whose label
/// is then left out, nor any one category.
Names derive_columns(const Model& model, bool to_predict, Table& table);

}  // namespace crosshatch
