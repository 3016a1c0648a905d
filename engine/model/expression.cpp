#include "engine/model/expression.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace crosshatch {
namespace {

/// From the loosest binding to the tightest.
enum Rank : std::uint8_t { kTilde, kOr, kAnd, kNot, kComparison, kSum, kProduct, kSpecial, kColon, kPower };

struct Operator {
  std::string_view symbol;
  Rank rank;
  bool spaced = true;  // in a label
};

/// Each comes before any other that it starts with.
// clang-format off
constexpr std::array<Operator, 20> kOperators{{
    {"~", kTilde}, {"**", kPower}, {"||", kOr}, {"|", kOr}, {"&", kAnd},
    {"<=", kComparison}, {">=", kComparison}, {"==", kComparison}, {"!=", kComparison},
    {"<", kComparison}, {">", kComparison}, {"+", kSum}, {"-", kSum}, {"*", kProduct}, {"/", kProduct, false},
    {"%in%", kSpecial}, {"%%", kSpecial, false}, {"%/%", kSpecial, false}, {":", kColon, false},
    {"^", kPower, false}}};
// clang-format on

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '.' || c == '_' || (c & 0x80) != 0;
}
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  Expression parse() {
    Expression whole = binding(kTilde);
    if (peek() != '\0' || at_ < text_.size())
      fail_after(whole.calls("~") ? "expected '+' or the end of the formula"
                                  : "expected '~' after the response");
    return whole;
  }

 private:
  /// As much as is joined by operators of at least this rank.
  Expression binding(int least) {
    if (++depth_ > 8 * kMaxFormulaDepth) fail("this is nested too deeply");
    Expression left = operand(least);
    while (true) {
      peek();
      const auto found = std::ranges::find_if(
          kOperators, [&](const Operator& entry) { return text_.substr(at_).starts_with(entry.symbol); });
      if (found == kOperators.end() || found->rank < least) break;
      Expression joined = start(Expression::kCall, found->rank == kPower ? "^" : found->symbol);
      at_ += found->symbol.size();
      among_terms_ = among_terms_ || found->rank == kTilde;
      add(std::move(left), joined);
      add(binding(found->rank == kPower ? kPower : found->rank + 1), joined);
      left = std::move(joined);
    }
    --depth_;
    return left;
  }

  Expression operand(int least) {
    const char first = peek();
    if (first == '-' || first == '+' || first == '!') {
      Expression result = start(Expression::kCall, {&first, 1});
      ++at_;
      // Among terms a sign takes in a whole one, so that -a:b removes a:b.
      const Rank reach = among_terms_ && !at_number() ? kProduct : kPower;
      add(binding(std::max<int>(least, first == '!' ? kNot : reach)), result);
      return result;
    }
    if (first == '(') {
      if (++parentheses_ > kMaxFormulaDepth)
        fail(fmt::format("parentheses may be nested at most {} deep", kMaxFormulaDepth));
      Expression result = start(Expression::kCall, "(");
      ++at_;
      add(binding(kOr), result);
      if (!accept(')')) fail_after("expected ')'");
      --parentheses_;
      return result;
    }
    if (first == '"' || first == '\'') return quoted(Expression::kText);
    if (first == '`') return quoted(Expression::kColumn);
    return at_number() ? number() : name_or_call();
  }

  Expression number() {
    Expression result = start(Expression::kNumber, "");
    while (at_ < text_.size() && (continues_name(text_[at_]) || ((text_[at_] == '-' || text_[at_] == '+') &&
                                                                 (text_[at_ - 1] | 0x20) == 'e')))
      ++at_;
    const std::string_view digits = text_.substr(result.position, at_ - result.position);
    const auto value = to_number(digits.substr(0, digits.size() - (digits.ends_with('L') ? 1 : 0)));
    if (!value)
      throw FormulaFault{result.position,
                         "this is not a number (put a name that starts with a digit in `backticks`)"};
    result.number = *value;
    result.name = spell_number(*value);
    return result;
  }

  Expression quoted(Expression::Kind kind) {
    Expression result = start(kind, "");
    for (const char mark = text_[at_++]; at_ < text_.size() && text_[at_] != mark; ++at_) {
      if (kind == Expression::kText && text_[at_] == '\\' && at_ + 1 < text_.size()) ++at_;
      result.name += text_[at_];
    }
    if (at_++ == text_.size())
      throw FormulaFault{result.position, fmt::format("this {} is never closed",
                                                      kind == Expression::kText ? "quote" : "backtick")};
    if (kind == Expression::kColumn && result.name.empty())
      throw FormulaFault{result.position, "the name is empty"};
    return result;
  }

  Expression name_or_call() {
    if (peek() == '~') fail("the response is missing");
    if (peek() == '&') fail("write '&' to combine comparisons row by row");
    if (at_ == text_.size()) fail("the formula ends too early");
    if (!starts_name(peek())) fail("expected a column name (put unusual names in `backticks`)");
    Expression result = start(Expression::kColumn, "");
    while (at_ < text_.size() && (continues_name(text_[at_]) || text_.substr(at_).starts_with("::")))
      at_ += text_[at_] == ':' ? 2 : 1;
    result.name = text_.substr(result.position, at_ - result.position);
    if (result.name == ".")
      throw FormulaFault{result.position, "'.' for all columns is not supported: name them"};
    if (result.name == "TRUE" || result.name == "FALSE") {
      result.kind = Expression::kNumber;
      result.number = result.name == "TRUE" ? 1 : 0;
    } else if (accept('(')) {
      result.kind = Expression::kCall;
      const bool was_among_terms = std::exchange(among_terms_, false);
      while (!accept(')')) {
        if (!result.arguments.empty() && !accept(',')) fail_after("expected ',' or ')'");
        add(argument(), result);
      }
      among_terms_ = was_among_terms;
    }
    return result;
  }

  Expression argument() {
    Expression first = binding(kOr);
    if (first.kind != Expression::kColumn || !accept('=')) return first;
    Expression value = binding(kOr);
    value.keyword = first.name;
    return value;
  }

  [[nodiscard]] Expression start(Expression::Kind kind, std::string_view name) const {
    return {.kind = kind, .name = std::string(name), .position = at_};
  }

  void add(Expression argument, Expression& call) const {
    constexpr std::size_t kTallest = 4000;
    call.height = std::max(call.height, argument.height + 1);
    if (call.height > kTallest) fail("the formula has too many terms");
    call.arguments.push_back(std::move(argument));
  }

  char peek() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool accept(char symbol) {
    const bool found = peek() == symbol;
    if (found) ++at_;
    return found;
  }

  bool at_number() {
    const char first = peek();
    return is_digit(first) || (first == '.' && at_ + 1 < text_.size() && is_digit(text_[at_ + 1]));
  }

  /// For what follows a whole expression.
  [[noreturn]] void fail_after(std::string_view otherwise) {
    if (peek() == '$' || peek() == '[') fail("write a column's name alone, without its table or an index");
    if (peek() == '=') fail("write '==' to compare, and '~' after the response");
    if (peek() == '%') fail("of the operators in '%', only %in%, %% and %/% are supported");
    fail(otherwise);
  }

  [[noreturn]] void fail(std::string_view problem) const { throw FormulaFault{at_, std::string(problem)}; }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
  std::size_t parentheses_ = 0;
  bool among_terms_ = false;  // after the tilde, and outside any call
};

}  // namespace

Expression parse_expression(std::string_view text) { return Parser(text).parse(); }

std::string spell_name(const std::string& name) {
  return !name.empty() && starts_name(name.front()) && std::ranges::all_of(name, continues_name)
             ? name
             : "`" + name + "`";
}

std::string spell_number(double number) {
  const std::string full = fmt::format("{:.14e}", number + 0.0);
  const std::size_t exponent = full.find('e');
  if (exponent == std::string::npos) return number > 0 ? "Inf" : "-Inf";
  const std::string digits = full.substr(0, full.find_last_not_of('0', exponent - 1) + 1);
  const int decimals = static_cast<int>(digits.size() - digits.find('.')) - 1;
  std::string scientific = digits.substr(0, digits.size() - (decimals == 0 ? 1 : 0)) + full.substr(exponent);
  std::string plain =
      fmt::format("{:.{}f}", number + 0.0, std::max(0, decimals - std::stoi(full.substr(exponent + 1))));
  return plain.size() <= scientific.size() ? plain : scientific;
}

std::string Expression::label() const {
  if (kind == kNumber) return name;
  if (kind == kText) return '"' + replaced(replaced(name, "\\", "\\\\"), "\"", "\\\"") + '"';
  if (kind == kColumn) return spell_name(name);
  Names parts;
  for (const Expression& argument : arguments)
    parts.push_back((argument.keyword.empty() ? "" : argument.keyword + " = ") + argument.label());
  if (name == "(" || starts_name(name.front())) return (name == "(" ? "" : name) + "(" + join(parts) + ")";
  if (parts.size() == 1) return name + parts.front();
  return join(parts,
              std::ranges::find(kOperators, name, &Operator::symbol)->spaced ? " " + name + " " : name);
}

}  // namespace crosshatch
