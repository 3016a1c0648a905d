// Model formulas in the notation of lme4.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/base/text.h"

namespace crosshatch {

inline constexpr std::size_t kMaxFormulaLength = 65'536;
inline constexpr std::size_t kMaxFormulaDepth = 32;
inline constexpr std::size_t kMaxCoefficients = 1'000;
inline constexpr std::size_t kMaxGroupingFactors = 32;

/// A column as the formula uses it: x, factor(x), log(x), scale(x) or scale(log(x)).
struct Variable {
  std::string column;
  bool as_categories = false;
  bool log = false;
  bool scale = false;

  /// As R writes it in coefficient names.
  [[nodiscard]] std::string label() const;
  bool operator==(const Variable&) const = default;
};

/// A product of variables, as ascending indices into `Formula::variables`.
using Term = std::vector<std::size_t>;

/// A random intercept for each combination of these columns' values.
struct GroupTerm {
  Names columns;
  [[nodiscard]] std::string name() const { return join(columns, ":"); }
};

struct Formula {
  std::string text;
  Variable response;
  bool intercept = true;
  std::vector<Variable> variables;  // those in `terms`, in order of first appearance
  std::vector<Term> terms;          // main effects first, as R orders them
  std::vector<Variable> offsets;
  std::vector<GroupTerm> groups;
};

/// Throws InputError, showing the position of the fault.
Formula parse_formula(std::string_view text);

}  // namespace crosshatch
