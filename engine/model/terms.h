// R's algebra of terms: + - : * / ^ and %in%.
#pragma once

#include <functional>
#include <vector>

#include "engine/model/variable.h"

namespace crosshatch {

inline constexpr std::size_t kMaxCoefficients = 1'000;

/// A product of variables, as ascending indices.
using Term = std::vector<std::size_t>;

/// The fixed part of a formula, or what stands before a bar.
struct TermList {
  bool intercept = true;
  std::vector<Variable> variables;  // those in `terms`, in order of first appearance
  std::vector<Term> terms;          // main effects first, as R orders them
};

/// Each offset and each expression with a bar that is added to the whole goes to `take_special`, if there is
/// one. Throws FormulaFault.
TermList read_terms(const Expression& sum, const std::function<void(const Expression&)>& take_special = {});

/// For an expression that is to be walked by recursion.
const Expression& within_limits(const Expression& expression);

}  // namespace crosshatch
