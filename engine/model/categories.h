// The order of a text column's categories.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/model/model.h"

namespace crosshatch {

inline constexpr std::size_t kMaxCategories = 100;

/// The distinct categories among `labels`, in R's order. If `by_value` and all are numbers, or all are TRUE
/// or FALSE, then spellings of one value (4 and 4.0) are one category.
Names sorted_categories(Names labels, bool by_value);

/// The ordered categories of a probit or ordinal response that takes the values `labels`.
Names response_categories(const Names& labels, const ModelOptions& options, std::string_view column);

}  // namespace crosshatch
