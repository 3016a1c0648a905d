#include "engine/model/terms.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

namespace crosshatch {
namespace {

using Terms = std::vector<Term>;

bool is_sign(const Expression& part) { return part.calls("+") || part.calls("-"); }

class TermReader {
 public:
  explicit TermReader(const std::function<void(const Expression&)>& take_special)
      : take_special_(take_special) {}

  TermList read(const Expression& whole) {
    list_.terms = sum(whole, true, true);
    std::ranges::stable_sort(list_.terms, {}, &Term::size);
    drop_unused_variables();
    return std::move(list_);
  }

 private:
  /// `adding` is false within something that is subtracted, and `top` within any other operator.
  Terms sum(const Expression& whole, bool adding, bool top) {
    std::vector<std::pair<const Expression*, bool>> items;  // last to first, and whether each is added
    const Expression* rest = &whole;
    for (; rest->is_binary("+") || rest->is_binary("-"); rest = &rest->arguments.front())
      items.emplace_back(&rest->arguments.back(), rest->calls("+"));
    items.emplace_back(rest, true);
    Terms terms;
    for (; !items.empty(); items.pop_back()) {
      auto [part, added] = items.back();
      for (; is_sign(*part); part = &part->arguments.front()) added = added == part->calls("+");
      for (const Term& term : item(*part, adding == added, top && added)) {
        if (added) add(terms, term);
        if (!added) std::erase(terms, term);
      }
    }
    return terms;
  }

  Terms item(const Expression& part, bool adding, bool top) {
    position_ = part.position;
    if (part.kind == Expression::kNumber) {
      if (part.number != 0 && part.number != 1)
        fail("the only numbers allowed are 0 and 1. For arithmetic, write I(...)");
      list_.intercept = (part.number == 1) == adding;
      return {};
    }
    const bool bracket = part.calls("(");
    if (part.calls("offset") ||
        (bracket && (part.arguments[0].calls("|") || part.arguments[0].calls("||")))) {
      if (!top || !take_special_)
        fail("this term can only be added at the top level of the formula, and not in an interaction");
      take_special_(bracket ? part.arguments[0] : part);
      return {};
    }
    return bracket ? sum(part.arguments[0], adding, top) : product(within_limits(part), adding);
  }

  Terms product(const Expression& part, bool adding) {
    if (part.calls("|") || part.calls("||")) fail("a random term needs parentheses, as in (1|g)");
    if (!find_name({":", "*", "/", "%in%", "^"}, part.name) || part.kind != Expression::kCall)
      return {{index_of(Variable(part))}};
    Terms terms = operand(part.arguments[0], adding);
    if (part.calls("^")) return power(terms, part.arguments[1]);
    const Terms right = operand(part.arguments[1], adding);
    if (part.calls(":")) return cross(terms, right);
    if (part.calls("%in%")) return cross(terms, {all_of(right)});
    const Terms crossed = cross(part.calls("/") ? Terms{all_of(terms)} : terms, right);
    for (const Term& term : part.calls("*") ? right : Terms()) add(terms, term);
    for (const Term& term : crossed) add(terms, term);
    return terms;
  }

  Terms operand(const Expression& part, bool adding) {
    if (part.kind == Expression::kNumber)
      throw FormulaFault{part.position,
                         "a number cannot be part of an interaction. For arithmetic, write I(...)"};
    return sum(part, adding, false);
  }

  Terms power(const Terms& base, const Expression& exponent) {
    if (exponent.kind != Expression::kNumber || exponent.number < 2 ||
        exponent.number != static_cast<int>(std::min(exponent.number, 100.0)))
      throw FormulaFault{exponent.position,
                         "'^' takes a whole number from 2 to 100, for interactions up to that order. For a "
                         "power, write I(...)"};
    Terms terms = base;
    for (int order = 1; order < exponent.number; ++order) terms = cross(base, terms);
    return terms;
  }

  static Term all_of(const Terms& terms) {
    std::set<std::size_t> all;
    for (const Term& term : terms) all.insert(term.begin(), term.end());
    return {all.begin(), all.end()};
  }

  Terms cross(const Terms& left, const Terms& right) {
    Terms terms;
    for (const Term& a : left) {
      for (const Term& b : right) {
        Term both;
        std::ranges::set_union(a, b, std::back_inserter(both));
        add(terms, both);
      }
    }
    return terms;
  }

  void add(Terms& terms, const Term& term) {
    constexpr std::size_t kMaxComparisons = 50'000'000;
    comparisons_ += terms.size() * term.size();
    if (std::ranges::find(terms, term) == terms.end()) terms.push_back(term);
    if (terms.size() > kMaxCoefficients || comparisons_ > kMaxComparisons)
      fail(fmt::format("the formula expands to too many terms: the limit is {}", kMaxCoefficients));
  }

  std::size_t index_of(Variable variable) {
    const std::size_t index =
        std::ranges::find(list_.variables, variable.label, &Variable::label) - list_.variables.begin();
    if (index == list_.variables.size()) list_.variables.push_back(std::move(variable));
    return index;
  }

  /// Forgets variables whose terms were all subtracted, so that their missing values drop no rows.
  void drop_unused_variables() {
    const Term used = all_of(list_.terms);
    std::vector<Variable> kept;
    for (const std::size_t index : used) kept.push_back(std::move(list_.variables[index]));
    for (Term& term : list_.terms) {
      for (std::size_t& index : term) index = std::ranges::lower_bound(used, index) - used.begin();
    }
    list_.variables = std::move(kept);
  }

  [[noreturn]] void fail(std::string problem) const { throw FormulaFault{position_, std::move(problem)}; }

  const std::function<void(const Expression&)>& take_special_;
  TermList list_;
  std::size_t position_ = 0;
  std::size_t comparisons_ = 0;
};

}  // namespace

TermList read_terms(const Expression& sum, const std::function<void(const Expression&)>& take_special) {
  return TermReader(take_special).read(sum);
}

const Expression& within_limits(const Expression& expression) {
  constexpr std::size_t kTallest = 250;
  if (expression.height > kTallest)
    throw FormulaFault{expression.position,
                       fmt::format("one term may have at most {} operators in a row", kTallest)};
  return expression;  // NOLINT(bugprone-return-const-ref-from-parameter): it is part of a tree
}

}  // namespace crosshatch
