#include "engine/model/formula.h"

#include <algorithm>
#include <set>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

[[noreturn]] void fail(const Expression& part, std::string problem) {
  throw FormulaFault{part.position, std::move(problem)};
}

/// The columns of each grouping factor after a bar. As in lme4, a/b stands for a and b:a.
std::vector<Names> factors_of(const Expression& part) {
  if (part.calls("(")) return factors_of(part.arguments[0]);
  if (!part.calls(":") && !part.calls("/")) {
    const Expression* column =
        part.calls("factor") || part.calls("as.factor") || part.kind == Expression::kColumn
            ? categories_column(part)
            : nullptr;
    if (column == nullptr) fail(part, "a grouping factor is g, a:b or a/b, and cannot be transformed");
    return {{column->name}};
  }
  std::vector<Names> factors = factors_of(part.arguments[0]);
  std::vector<Names> right = factors_of(part.arguments[1]);
  if (part.calls(":")) {
    if (factors.size() + right.size() > 2)
      fail(part, "a nesting cannot be part of an interaction. Write each factor in a term of its own");
    factors[0].insert(factors[0].end(), right[0].begin(), right[0].end());
    return factors;
  }
  const Names outer = factors.back();
  for (Names& inner : right) {
    inner.insert(inner.end(), outer.begin(), outer.end());
    factors.push_back(std::move(inner));
  }
  if (factors.size() > kMaxGroupingFactors)
    fail(part, fmt::format("at most {} grouping factors are allowed", kMaxGroupingFactors));
  return factors;
}

GroupTerm& group_of(const Names& columns, const Expression& part, Formula& formula) {
  const auto as_set = [](const Names& names) { return std::set(names.begin(), names.end()); };
  const GroupTerm group{columns};
  if (as_set(columns).size() < columns.size()) fail(part, "a column appears twice in this grouping factor");
  if (group.name() == "Residual") fail(part, "'Residual' names the residual variance: rename this column");
  if (formula.response.columns.size() == 1 && find_name(columns, formula.response.columns[0]))
    fail(part, "the response cannot also be a grouping factor");
  for (GroupTerm& earlier : formula.groups) {
    if (as_set(earlier.columns) == as_set(columns)) return earlier;
    if (earlier.name() == group.name())
      fail(part, "a grouping factor of this name is already in the formula");
  }
  if (formula.groups.size() == kMaxGroupingFactors || columns.size() > kMaxGroupingFactors)
    fail(part, fmt::format("at most {} grouping factors are allowed", kMaxGroupingFactors));
  return formula.groups.emplace_back(group);
}

void add_random_term(const Expression& bar, Formula& formula) {
  const RandomTerm term{read_terms(bar.arguments[0]), bar.calls("|")};
  if (!term.list.intercept && term.list.terms.empty()) fail(bar, "nothing is left before this bar");
  for (const Names& columns : factors_of(within_limits(bar.arguments[1]))) {
    GroupTerm& group = group_of(columns, bar.arguments[1], formula);
    if (term.list.intercept &&
        std::ranges::any_of(group.terms, [](const RandomTerm& earlier) { return earlier.list.intercept; }))
      fail(bar, "this grouping factor already has an intercept. Start its other terms with '0 +'");
    group.terms.push_back(term);
  }
}

Variable number_variable(const Expression& part, std::string_view role) {
  Variable variable(within_limits(part));
  if (variable.width > 1) fail(part, fmt::format("{} must be one column", role));
  return variable;
}

void add_offset(const Expression& call, Formula& formula) {
  if (call.arguments.size() != 1) fail(call, "offset() takes one column");
  const ValueKind kind = formula.offsets.emplace_back(number_variable(call.arguments[0], "an offset")).kind;
  if (kind == ValueKind::kCategories) fail(call, "an offset must be numbers");
}

void read_response(const Expression& part, Formula& formula) {
  const bool paired = part.calls("cbind");
  if (paired && part.arguments.size() != 2) fail(part, "cbind() takes the successes and the failures");
  formula.response = number_variable(paired ? part.arguments[0] : part, "the response");
  if (paired) formula.failures = number_variable(part.arguments[1], "the response");
}

Formula read_formula(std::string_view text) {
  const Expression whole = parse_expression(text);
  if (!whole.calls("~")) throw FormulaFault{text.size(), "expected '~' after the response"};
  Formula formula{.text = std::string(text)};
  read_response(whole.arguments[0], formula);
  formula.fixed = read_terms(whole.arguments[1], [&](const Expression& special) {
    (special.calls("offset") ? add_offset : add_random_term)(special, formula);
  });
  for (const Variable* predictor : formula.predictors()) {
    if (std::ranges::all_of(formula.response.columns, [&](const std::string& column) {
          return find_name(predictor->columns, column).has_value();
        }))
      fail(predictor->expression, "the response cannot also be a predictor");
  }
  return formula;
}

[[noreturn]] void show(const FormulaFault& fault, std::string_view text) {
  const auto characters = [](std::string_view bytes) {
    return std::ranges::count_if(bytes, [](char c) { return (c & 0xC0) != 0x80; });
  };
  constexpr std::size_t kContext = 100;
  const std::size_t first = fault.position - std::min(fault.position, kContext);
  refuse("in the formula at position {}: {}.\n  {}\n  {}^", characters(text.substr(0, fault.position)) + 1,
         fault.problem, text.substr(first, 2 * kContext),
         std::string(characters(text.substr(first, fault.position - first)), ' '));
}

}  // namespace

std::vector<const Variable*> Formula::responses() const {
  if (failures) return {&response, &*failures};
  return {&response};
}

std::string Formula::response_label() const {
  return failures ? fmt::format("cbind({}, {})", response.label, failures->label) : response.label;
}

std::vector<const Variable*> Formula::predictors() const {
  std::vector<const Variable*> all;
  std::set<std::string_view> seen;
  const auto add = [&](const TermList& list) {
    for (const Variable& variable : list.variables) {
      if (seen.insert(variable.label).second) all.push_back(&variable);
    }
  };
  add(fixed);
  for (const GroupTerm& group : groups) {
    for (const RandomTerm& term : group.terms) add(term.list);
  }
  return all;
}

bool Formula::has_slopes() const {
  return std::ranges::any_of(groups, [](const GroupTerm& group) {
    return group.terms.size() > 1 || !group.terms[0].list.terms.empty();
  });
}

Formula parse_formula(std::string_view text) {
  if (text.size() > kMaxFormulaLength)
    refuse("the formula is longer than the limit of {} bytes.", kMaxFormulaLength);
  try {
    Formula formula = read_formula(text);
    if (formula.groups.empty())
      refuse("the formula has no grouping factor. Add a random intercept such as (1|user).");
    return formula;
  } catch (const FormulaFault& fault) {
    show(fault, text);
  }
}

}  // namespace crosshatch
