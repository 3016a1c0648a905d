// A column as a formula uses it: as it is, or through functions.
#pragma once

#include <cstdint>
#include <string>

#include "engine/model/functions.h"

namespace crosshatch {

enum class Contrasts : std::uint8_t { kTreatment, kSum, kHelmert };

struct Variable {
  Variable() = default;
  /// Throws FormulaFault unless every part of the expression can be computed.
  explicit Variable(Expression source);

  Expression expression;
  std::string label;
  ValueKind kind = ValueKind::kColumn;
  Names columns;          // those of the table that it reads
  std::size_t width = 1;  // its columns of numbers
  Contrasts contrasts = Contrasts::kTreatment;

  bool operator==(const Variable& other) const { return label == other.label; }
};

/// A column, or factor() or C() of one, has its categories in that column. For any other expression there is
/// none, and its categories are derived.
const Expression* categories_column(const Expression& expression);

}  // namespace crosshatch
