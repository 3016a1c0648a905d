// A table in the caller's memory. Crosshatch reads it in place, and keeps nothing of it once a call has
// returned.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <variant>

namespace crosshatch {

/// Coded categories, as in a pandas Categorical or an R factor. The labels FALSE and TRUE, in that order,
/// make a logical column.
struct Categories {
  std::span<const std::int32_t> codes;  // a code below `first_code` is missing
  std::span<const std::string> labels;
  std::int32_t first_code = 0;
  bool keep_order = true;  // otherwise the labels are sorted, as those of any text are
};

/// Numbers that lie in several pieces, one after another, as in an Arrow table.
using NumberPiece =
    std::variant<std::span<const double>, std::span<const std::int32_t>, std::span<const std::int64_t>>;
using NumberPieces = std::span<const NumberPiece>;

/// NaN, the least integer of its type and the empty string are missing. Numbers may serve as IDs.
using ColumnView = std::variant<std::span<const double>, std::span<const std::string>, Categories,
                                std::span<const std::int32_t>, std::span<const std::int64_t>, NumberPieces>;

/// Columns of equal length, by name.
using Columns = std::map<std::string, ColumnView>;

}  // namespace crosshatch
