// A recursive-descent parser for
//   formula     = variable "~" sum
//   sum         = ["-"] item {("+" | "-") item}
//   item        = "0" | "1" | "offset(" variable ")" | "(1|" grouping ")" | product
//   product     = interaction {"*" interaction}
//   interaction = atom {":" atom}
//   atom        = variable | "(" sum ")"
#include "engine/model/formula.h"

#include <algorithm>
#include <set>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '.' || c == '_' || (c & 0x80) != 0;
}
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

using Terms = std::vector<Term>;

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) { formula_.text = text; }

  Formula parse() {
    formula_.response = variable();
    expect('~', "expected '~' after the response");
    formula_.terms = sum();
    skip_space();
    if (at_ < text_.size()) fail_on_operator("expected '+' or the end of the formula");
    std::stable_sort(formula_.terms.begin(), formula_.terms.end(),
                     [](const Term& a, const Term& b) { return a.size() < b.size(); });
    return std::move(formula_);
  }

 private:
  Terms sum() {
    if (depth_++ > kMaxFormulaDepth)
      fail(fmt::format("parentheses may be nested at most {} deep", kMaxFormulaDepth));
    Terms terms;
    bool adding = !accept('-');
    do {
      for (const Term& term : item(adding)) {
        if (adding) add(terms, term);
        if (!adding) std::erase(terms, term);
      }
      adding = accept('+');
      if (adding && accept('-')) {
        adding = false;
      } else if (!adding && !accept('-')) {
        break;
      }
    } while (true);
    --depth_;
    return terms;
  }

  Terms item(bool adding) {
    const bool constant = is_digit(peek());
    const bool offset = at_call("offset");
    if (!constant && !offset && !at_random_term()) return product();
    if (depth_ > 1 || (!adding && !constant))
      fail("this term can only be added at the top level of the formula");
    if (constant) {
      formula_.intercept = zero_or_one() == adding;
    } else if (offset) {
      offset_term();
    } else {
      random_term();
    }
    return {};
  }

  Terms product() {
    Terms terms = interaction();
    while (accept('*')) {
      const Terms right = interaction();
      const Terms crossed = cross(terms, right);
      for (const Term& term : right) add(terms, term);
      for (const Term& term : crossed) add(terms, term);
    }
    return terms;
  }

  Terms interaction() {
    Terms terms = atom();
    while (accept(':')) terms = cross(terms, atom());
    return terms;
  }

  Terms atom() {
    if (at_random_term() || at_call("offset")) fail("this term cannot be part of an interaction");
    if (accept('(')) {
      Terms terms = sum();
      if (!accept(')')) fail_on_operator("expected ')'");
      return terms;
    }
    const std::size_t start = at_;
    const Variable found = variable();
    if (found.column == formula_.response.column) fail("the response cannot also be a predictor", start);
    auto& known = formula_.variables;
    const std::size_t index = std::find(known.begin(), known.end(), found) - known.begin();
    if (index == known.size()) known.push_back(found);
    return {{index}};
  }

  Variable variable() {
    Variable result;
    result.as_categories = accept_call("factor") || accept_call("as.factor");
    result.scale = !result.as_categories && accept_call("scale");
    result.log = !result.as_categories && accept_call("log");
    skip_space();
    const std::size_t start = at_;
    result.column = name();
    if (peek() == '(') {
      fail(fmt::format(
               "{}() is not supported here. Use factor(x), log(x), scale(x), scale(log(x)) or offset(x), "
               "or compute the column first",
               result.column),
           start);
    }
    for (const bool open : {result.as_categories, result.scale, result.log}) {
      if (open) expect(')', "expected ')': a function takes one column name and nothing else");
    }
    return result;
  }

  std::string name() {
    const char first = peek();
    const std::size_t start = at_;
    if (accept('`')) {
      const std::size_t close = text_.find('`', at_);
      if (close == std::string_view::npos) fail("this backtick is never closed", start);
      if (close == at_) fail("the name is empty", start);
      at_ = close + 1;
      return std::string(text_.substr(start + 1, close - start - 1));
    }
    if (!starts_name(first)) fail("expected a column name (put unusual names in `backticks`)");
    while (at_ < text_.size() && continues_name(text_[at_])) ++at_;
    if (text_.substr(start, at_ - start) == ".")
      fail("'.' for all columns is not supported: name them", start);
    return std::string(text_.substr(start, at_ - start));
  }

  bool zero_or_one() {
    const char digit = peek();
    if ((digit != '0' && digit != '1') || (at_ + 1 < text_.size() && continues_name(text_[at_ + 1]))) {
      fail("the only numbers allowed are 0 and 1 (put a name that starts with a digit in `backticks`)");
    }
    ++at_;
    return digit == '1';
  }

  void offset_term() {
    accept_call("offset");
    const std::size_t start = at_;
    formula_.offsets.push_back(variable());
    if (formula_.offsets.back().as_categories || formula_.offsets.back().scale)
      fail("an offset is x or log(x)", start);
    expect(')', "expected ')'");
  }

  void random_term() {
    accept('(');
    skip_space();
    const std::size_t start = at_;
    if (!accept('1') || !accept('|'))
      fail("random slopes are not supported, only random intercepts such as (1|g)", start);
    // As in lme4, a/b stands for a and b:a.
    Names outer;
    do {
      GroupTerm group;
      do {
        group.columns.push_back(group_column());
      } while (accept(':'));
      group.columns.insert(group.columns.end(), outer.begin(), outer.end());
      outer = group.columns;
      add_group(std::move(group), start);
    } while (accept('/'));
    expect(')', "expected ')': a grouping factor is g, a:b or a/b");
  }

  std::string group_column() {
    skip_space();
    const std::size_t start = at_;
    const Variable found = variable();
    if (found.log || found.scale) fail("a grouping factor cannot be transformed", start);
    if (found.column == formula_.response.column)
      fail("the response cannot also be a grouping factor", start);
    return found.column;
  }

  void add_group(GroupTerm group, std::size_t position) {
    const auto columns = [](const GroupTerm& term) {
      return std::set(term.columns.begin(), term.columns.end());
    };
    if (columns(group).size() < group.columns.size())
      fail("a column appears twice in this grouping factor", position);
    if (group.name() == "Residual")
      fail("'Residual' names the residual variance: rename this column", position);
    for (const GroupTerm& earlier : formula_.groups) {
      if (columns(earlier) == columns(group) || earlier.name() == group.name())
        fail("this grouping factor is already in the formula", position);
    }
    if (formula_.groups.size() == kMaxGroupingFactors || group.columns.size() > kMaxGroupingFactors) {
      fail(fmt::format("at most {} grouping factors are allowed", kMaxGroupingFactors), position);
    }
    formula_.groups.push_back(std::move(group));
  }

  void add(Terms& terms, const Term& term) {
    constexpr std::size_t kMaxComparisons = 50'000'000;
    comparisons_ += terms.size() * term.size();
    if (std::find(terms.begin(), terms.end(), term) == terms.end()) terms.push_back(term);
    if (terms.size() > kMaxCoefficients || comparisons_ > kMaxComparisons) {
      fail(fmt::format("the formula expands to too many terms: the limit is {}", kMaxCoefficients));
    }
  }

  Terms cross(const Terms& left, const Terms& right) {
    Terms terms;
    for (const Term& a : left) {
      for (const Term& b : right) {
        Term both;
        std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
        add(terms, both);
      }
    }
    return terms;
  }

  /// Whether a bracket opens here that has a bar directly inside it.
  bool at_random_term() {
    if (peek() != '(') return false;
    int depth = 0;
    bool in_name = false;
    for (const char c : text_.substr(at_)) {
      if (c == '`') in_name = !in_name;
      if (in_name) continue;
      if (c == '(') ++depth;
      if (c == ')' && --depth == 0) break;
      if (c == '|' && depth == 1) return true;
    }
    return false;
  }

  bool accept_call(std::string_view function) {
    skip_space();
    const std::size_t start = at_;
    if (!text_.substr(at_).starts_with(function)) return false;
    at_ += function.size();
    if (accept('(')) return true;
    at_ = start;
    return false;
  }
  bool at_call(std::string_view function) {
    skip_space();
    const std::size_t start = at_;
    const bool found = accept_call(function);
    at_ = start;
    return found;
  }

  void skip_space() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }
  char peek() {
    skip_space();
    return at_ < text_.size() ? text_[at_] : '\0';
  }
  bool accept(char symbol) {
    const bool found = peek() == symbol;
    if (found) ++at_;
    return found;
  }
  void expect(char symbol, std::string_view problem) {
    if (!accept(symbol)) fail(problem);
  }

  [[noreturn]] void fail_on_operator(std::string_view otherwise) {
    if (peek() == '|') fail("a random intercept needs parentheses, as in (1|g)");
    if (peek() == '/')
      fail("'/' is supported only between grouping factors; write a + a:b for fixed effects");
    if (peek() == '^') fail("'^' is not supported: write the interactions with '*' or ':'");
    fail(otherwise);
  }
  [[noreturn]] void fail(std::string_view problem) const { fail(problem, at_); }
  [[noreturn]] void fail(std::string_view problem, std::size_t position) const {
    const auto characters = [](std::string_view bytes) {
      return std::count_if(bytes.begin(), bytes.end(), [](char c) { return (c & 0xC0) != 0x80; });
    };
    constexpr std::size_t kContext = 100;
    const std::size_t first = position - std::min(position, kContext);
    refuse("in the formula at position {}: {}.\n  {}\n  {}^", characters(text_.substr(0, position)) + 1,
           problem, text_.substr(first, 2 * kContext),
           std::string(characters(text_.substr(first, position - first)), ' '));
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
  std::size_t comparisons_ = 0;
  Formula formula_;
};

/// Forgets variables whose terms were all subtracted, so that their missing values drop no rows.
void drop_unused_variables(Formula& formula) {
  std::set<std::size_t> used;
  for (const Term& term : formula.terms) used.insert(term.begin(), term.end());
  std::vector<Variable> kept;
  std::vector<std::size_t> new_index(formula.variables.size());
  for (const std::size_t index : used) {
    new_index[index] = kept.size();
    kept.push_back(formula.variables[index]);
  }
  for (Term& term : formula.terms) {
    for (std::size_t& index : term) index = new_index[index];
  }
  formula.variables = std::move(kept);
}

}  // namespace

std::string Variable::label() const {
  const bool plain = starts_name(column.front()) && std::all_of(column.begin(), column.end(), continues_name);
  std::string result = plain ? column : "`" + column + "`";
  if (as_categories) result = "factor(" + result + ")";
  if (log) result = "log(" + result + ")";
  return scale ? "scale(" + result + ")" : result;
}

Formula parse_formula(std::string_view text) {
  if (text.size() > kMaxFormulaLength)
    refuse("the formula is longer than the limit of {} bytes.", kMaxFormulaLength);
  Formula formula = Parser(text).parse();
  if (formula.groups.empty())
    refuse("the formula has no grouping factor. Add a random intercept such as (1|user).");
  if (formula.response.scale)
    refuse("the response cannot be scale()d, and need not be: the fit follows its scale.");
  drop_unused_variables(formula);
  return formula;
}

}  // namespace crosshatch
