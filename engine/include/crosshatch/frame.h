// A table of results. Its columns are those of the command line's CSV, and later releases may add more.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "crosshatch/input_error.h"

namespace crosshatch {

struct CROSSHATCH_API Frame {
  /// A number that does not exist is NaN.
  using Values = std::variant<std::vector<double>, std::vector<std::string>>;

  std::vector<std::pair<std::string, Values>> columns;
  std::map<std::string, double> totals = {};  // figures for the whole table
  std::vector<std::string> warnings = {};

  [[nodiscard]] std::size_t rows() const;
  /// Each throws InputError if there is no such column.
  [[nodiscard]] const std::vector<double>& numbers(std::string_view name) const;
  [[nodiscard]] const std::vector<std::string>& texts(std::string_view name) const;
  /// Adds the rows of a frame with the same columns.
  void append(const Frame& more);
};

}  // namespace crosshatch
