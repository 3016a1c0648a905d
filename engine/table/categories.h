// The order of a text column's categories.
#pragma once

#include "engine/table/table.h"

namespace crosshatch {

/// The distinct categories among `labels`, in R's order. If `by_value` and all are numbers, or all are TRUE
/// or FALSE, then spellings of one value (4 and 4.0) are one category.
Names sorted_categories(Names labels, bool by_value);

bool all_numbers(const Names& labels);

/// The labels that these rows have, in the user's order if there is one, and otherwise as they appear.
Names used_labels(const Column& column, const RowFlags& used);

}  // namespace crosshatch
