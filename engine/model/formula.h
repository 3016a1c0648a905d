// Model formulas in the notation of lme4.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/model/terms.h"

namespace crosshatch {

inline constexpr std::size_t kMaxFormulaLength = 65'536;
inline constexpr std::size_t kMaxGroupingFactors = 32;

/// What stands before one bar. Its effects are independent of those of other bars.
struct RandomTerm {
  TermList list;
  bool correlated = true;  // false for ||
};

/// A grouping factor, with a level for each combination of these columns' values, and all its random terms.
struct GroupTerm {
  Names columns;
  std::vector<RandomTerm> terms;

  [[nodiscard]] std::string name() const { return join(columns, ":"); }
};

struct Formula {
  std::string text;
  Variable response;
  std::optional<Variable> failures;  // of cbind(response, failures)
  TermList fixed;
  std::vector<Variable> offsets;
  std::vector<GroupTerm> groups;

  /// The response, and any failures.
  [[nodiscard]] std::vector<const Variable*> responses() const;
  [[nodiscard]] std::string response_label() const;
  /// The variables of the fixed and the random terms, each once.
  [[nodiscard]] std::vector<const Variable*> predictors() const;
  [[nodiscard]] bool has_slopes() const;
};

/// Throws InputError, showing the position of the fault.
Formula parse_formula(std::string_view text);

}  // namespace crosshatch
