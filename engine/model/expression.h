// R's expressions, as far as formulas need them: their trees, their parser and their labels.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/text.h"

namespace crosshatch {

inline constexpr std::size_t kMaxFormulaDepth = 32;

struct Expression {
  enum Kind : std::uint8_t { kNumber, kText, kColumn, kCall };

  Kind kind = kColumn;
  std::string name;  // or a constant's spelling. Operators and parentheses are calls too
  double number = 0;
  std::vector<Expression> arguments;
  std::string keyword;       // of a named argument
  std::size_t position = 0;  // in the formula
  std::size_t height = 0;    // of the tree

  [[nodiscard]] bool calls(std::string_view function) const { return kind == kCall && name == function; }
  [[nodiscard]] bool is_binary(std::string_view symbol) const {
    return calls(symbol) && arguments.size() == 2;
  }
  /// As R writes it in the names of coefficients.
  [[nodiscard]] std::string label() const;
};

/// `parse_formula` shows it under the formula's text.
struct FormulaFault {
  std::size_t position;
  std::string problem;
};

Expression parse_expression(std::string_view text);

/// In backticks, if it needs them.
std::string spell_name(const std::string& name);
/// As R prints it: with up to 15 digits, and with an exponent if that is shorter.
std::string spell_number(double number);

}  // namespace crosshatch
