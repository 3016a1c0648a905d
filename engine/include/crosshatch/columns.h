// A table in the caller's memory. Crosshatch reads it in place, and keeps nothing of it once a call has
// returned.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <variant>

namespace crosshatch {

/// Coded categories, as in a pandas Categorical or an R factor. The labels' order is the categories' order.
/// The labels FALSE and TRUE, in that order, make a logical column.
struct Categories {
  std::span<const std::int32_t> codes;  // a code below `first_code` is missing
  std::span<const std::string> labels;
  std::int32_t first_code = 0;
};

/// NaN and the empty string are missing. Numbers may serve as IDs.
using ColumnView = std::variant<std::span<const double>, std::span<const std::string>, Categories>;

/// Columns of equal length, by name.
using Columns = std::map<std::string, ColumnView>;

}  // namespace crosshatch
