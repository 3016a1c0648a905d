#include "engine/model/functions.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace crosshatch {
namespace {

using enum ValueKind;

double truth_of(bool truth, double a, double b) {
  return std::isnan(a) || std::isnan(b) ? std::nan("") : (truth ? 1 : 0);
}

double logarithm(double x, double base) {
  if (base == std::numbers::e) return std::log(x);
  return base == 10 ? std::log10(x) : std::log2(x) / std::log2(base);
}

// clang-format off
constexpr std::array kUnary{
    Function{"(", "x", kNumbers, [](double x, double) { return x; }},
    Function{"+", "x", kNumbers, [](double x, double) { return x; }},
    Function{"-", "x", kNumbers, [](double x, double) { return -x; }},
    Function{"!", "x", kTruths, [](double x, double) { return truth_of(x == 0, x, x); }}};

constexpr std::array kBinary{
    Function{"+", "x,y", kNumbers, [](double x, double y) { return x + y; }},
    Function{"-", "x,y", kNumbers, [](double x, double y) { return x - y; }},
    Function{"*", "x,y", kNumbers, [](double x, double y) { return x * y; }},
    Function{"/", "x,y", kNumbers, [](double x, double y) { return x / y; }, "a divisor other than 0"},
    Function{"^", "x,y", kNumbers, [](double x, double y) { return std::pow(x, y); }},
    Function{"%%", "x,y", kNumbers, [](double x, double y) { return x - std::floor(x / y) * y; }},
    Function{"%/%", "x,y", kNumbers, [](double x, double y) { return std::floor(x / y); }},
    Function{"<", "x,y", kTruths, [](double x, double y) { return truth_of(x < y, x, y); }},
    Function{">", "x,y", kTruths, [](double x, double y) { return truth_of(x > y, x, y); }},
    Function{"<=", "x,y", kTruths, [](double x, double y) { return truth_of(x <= y, x, y); }},
    Function{">=", "x,y", kTruths, [](double x, double y) { return truth_of(x >= y, x, y); }},
    Function{"==", "x,y", kTruths, [](double x, double y) { return truth_of(x == y, x, y); }},
    Function{"!=", "x,y", kTruths, [](double x, double y) { return truth_of(x != y, x, y); }},
    Function{"&", "x,y", kTruths, [](double x, double y) { return truth_of(x != 0 && y != 0, x, y); }},
    Function{"|", "x,y", kTruths, [](double x, double y) { return truth_of(x != 0 || y != 0, x, y); }},
    Function{"%in%", "x,y", kTruths}};

constexpr std::array kNamed{
    Function{"I", "x", kNumbers, [](double x, double) { return x; }},
    Function{"as.numeric", "x", kNumbers, [](double x, double) { return x; }},
    Function{"abs", "x", kNumbers, [](double x, double) { return std::abs(x); }},
    Function{"exp", "x", kNumbers, [](double x, double) { return std::exp(x); }, "values below 709"},
    Function{"sqrt", "x", kNumbers, [](double x, double) { return std::sqrt(x); }, "values of at least 0"},
    Function{"log", "x,base", kNumbers, logarithm, "positive values", std::numbers::e},
    Function{"log1p", "x", kNumbers, [](double x, double) { return std::log1p(x); }, "values above -1"},
    Function{"log2", "x", kNumbers, [](double x, double) { return std::log2(x); }, "positive values"},
    Function{"log10", "x", kNumbers, [](double x, double) { return std::log10(x); }, "positive values"},
    Function{"scale", "x,center,scale", kBasis},
    Function{"poly", "x,degree,raw", kBasis},
    Function{"ns", "x,df,knots,intercept,Boundary.knots", kBasis},
    Function{"bs", "x,df,knots,degree,intercept,Boundary.knots", kBasis},
    Function{"factor", "x,levels", kCategories},
    Function{"as.factor", "x", kCategories},
    Function{"relevel", "x,ref", kCategories},
    Function{"C", "object,contr", kCategories}};

/// What to write in place of functions that other formulas often have.
constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kHints{{
    {"cbind", "Only a binomial response can be cbind(successes, failures)"},
    {"offset", "An offset can only be added at the top level of the formula"},
    {"s", "For a smooth curve, write ns(x, df = 4)"},
    {"ordered", "Write factor(x, levels = c(...))"},
    {"interaction", "Write a:b"},
    {"ifelse", "Multiply by a comparison, as in I((x > 0) * x)"},
    {"c", "A list can only be the value of levels, of knots or of %in%"},
    {"Error", "Write a grouping factor as (1|g)"}}};
// clang-format on

const Function& function_of(const Expression& call) {
  std::string_view name = call.name;
  for (const std::string_view package : {"splines::", "stats::", "base::"}) {
    if (name.starts_with(package)) name.remove_prefix(package.size());
  }
  const auto operators =
      call.arguments.size() == 1 ? std::span<const Function>(kUnary) : std::span<const Function>(kBinary);
  for (const auto table : {operators, std::span<const Function>(kNamed)}) {
    if (const auto found = std::ranges::find(table, name, &Function::name); found != table.end())
      return *found;
  }
  if (name == ":" || name == "||" || name == "~")
    throw FormulaFault{call.position, fmt::format("'{}' cannot be used inside a variable", name)};
  Names known;
  for (const Function& function : kNamed) known.emplace_back(function.name);
  std::string hint = "Compute the column first. The functions are " + join(known);
  for (const auto& [other, advice] : kHints) {
    if (other == name) hint = advice;
  }
  throw FormulaFault{call.position, fmt::format("{}() is not supported here. {}", call.name, hint)};
}

/// Appends the numbers or texts of a constant.
void list_constants(const Expression& list, std::vector<Expression>& out) {
  constexpr double kLongestRange = 10'000;
  const auto number = [](double value) {
    return Expression{Expression::kNumber, spell_number(value), value};
  };
  const std::size_t first = out.size();
  if (list.kind == Expression::kNumber || list.kind == Expression::kText) return out.push_back(list);
  if (list.kind == Expression::kColumn && (list.name == "T" || list.name == "F"))
    return out.push_back(
        {Expression::kNumber, list.name == "T" ? "TRUE" : "FALSE", list.name == "T" ? 1.0 : 0.0});
  if (list.kind == Expression::kColumn)
    throw FormulaFault{list.position, "this must be a constant: a number, a text in quotes or c(...)"};
  for (const Expression& argument : list.arguments) list_constants(argument, out);
  if (list.calls("c") || list.calls("(")) return;
  Vector values;
  for (const Expression& item : std::span(out).subspan(first))
    values.push_back(item.kind == Expression::kNumber ? item.number : std::nan(""));
  out.resize(first);
  if (list.calls(":") && values.size() == 2 && std::abs(values[1] - values[0]) < kLongestRange &&
      first < kLongestRange) {
    for (int step = 0; step <= std::abs(values[1] - values[0]); ++step)
      out.push_back(number(values[0] + std::copysign(step, values[1] - values[0])));
    return;
  }
  const Function& function = function_of(list);
  const bool computable =
      function.apply != nullptr && !values.empty() && values.size() == list.arguments.size();
  const double value =
      computable ? function.apply(values[0], values.size() > 1 ? values[1] : function.second.value_or(0))
                 : std::nan("");
  if (!std::isfinite(value)) throw FormulaFault{list.position, "this constant has no finite value"};
  out.push_back(number(value));
}

std::vector<Expression> constants_of(const Expression* list) {
  std::vector<Expression> items;
  if (list != nullptr) list_constants(*list, items);
  return items;
}

Names labels_of(const std::vector<Expression>& constants) {
  Names labels;
  for (const Expression& item : constants) labels.push_back(item.name);
  return labels;
}

}  // namespace

Call::Call(const Expression& expression)
    : function_(function_of(expression)),
      position_(expression.position),
      parameters_(split(function_.parameters)),
      arguments_(parameters_.size()) {
  for (const Expression& argument : expression.arguments) {
    if (argument.keyword.empty()) continue;
    const auto starts = [&](const std::string& parameter) { return parameter.starts_with(argument.keyword); };
    const std::size_t index = std::ranges::find_if(parameters_, starts) - parameters_.begin();
    if (std::ranges::count_if(parameters_, starts) != 1 || arguments_[index] != nullptr)
      throw FormulaFault{argument.position, fmt::format("{}() takes each of {} once, and nothing else",
                                                        function_.name, join(parameters_))};
    arguments_[index] = &argument;
  }
  for (const Expression& argument : expression.arguments) {
    if (!argument.keyword.empty()) continue;
    const auto vacant = std::ranges::find(arguments_, nullptr);
    if (vacant == arguments_.end())
      throw FormulaFault{argument.position,
                         fmt::format("{}() takes only {}", function_.name, join(parameters_))};
    *vacant = &argument;
  }
  if (arguments_.front() == nullptr) fail(fmt::format("{}() needs a column", function_.name));
}

const Expression* Call::find(std::string_view parameter) const {
  const auto index = find_name(parameters_, parameter);
  return index ? arguments_[*index] : nullptr;
}

Vector Call::numbers(std::string_view parameter) const {
  Vector values;
  for (const Expression& item : constants_of(find(parameter))) {
    if (item.kind != Expression::kNumber)
      throw FormulaFault{item.position, fmt::format("{} takes numbers, not text", parameter)};
    values.push_back(item.number);
  }
  return values;
}

Names Call::labels(std::string_view parameter) const { return labels_of(constants_of(find(parameter))); }

bool Call::truth(std::string_view parameter, bool otherwise) const {
  if (find(parameter) == nullptr) return otherwise;
  const Names given = labels(parameter);
  if (given != Names{"TRUE"} && given != Names{"FALSE"})
    throw FormulaFault{find(parameter)->position, fmt::format("{} must be TRUE or FALSE", parameter)};
  return given.front() == "TRUE";
}

std::optional<std::size_t> Call::count(std::string_view parameter, std::size_t least,
                                       std::size_t most) const {
  if (find(parameter) == nullptr) return std::nullopt;
  const Vector given = numbers(parameter);
  if (given.size() != 1 || given[0] != std::floor(given[0]) || given[0] < static_cast<double>(least) ||
      given[0] > static_cast<double>(most))
    throw FormulaFault{find(parameter)->position,
                       fmt::format("{} must be a whole number from {} to {}", parameter, least, most)};
  return static_cast<std::size_t>(given[0]);
}

ValueKind kind_of(const Expression& expression) {
  if (expression.kind != Expression::kCall)
    return expression.kind == Expression::kColumn ? kColumn : kNumbers;
  const Call call(expression);
  const bool passes_on = call.function().name == "I" || call.function().name == "(";
  return passes_on && kind_of(call.first()) == kTruths ? kTruths : call.function().result;
}

std::optional<Membership> membership_of(const Expression& expression) {
  if (!expression.is_binary("%in%") && !expression.is_binary("==") && !expression.is_binary("!="))
    return std::nullopt;
  const bool reversed = expression.arguments[0].kind == Expression::kText;
  const Expression& list = expression.arguments[reversed ? 0 : 1];
  if (list.kind != Expression::kText && !expression.calls("%in%")) return std::nullopt;
  std::vector<Expression> items = constants_of(&list);
  const bool of_text = std::ranges::count(items, Expression::kText, &Expression::kind) > 0;
  for (Expression& item : items) {
    if (!of_text) item.name = spell_number(item.number);  // TRUE is 1
  }
  return Membership{&expression.arguments[reversed ? 1 : 0], labels_of(items), of_text,
                    expression.calls("!=")};
}

const Expression* ranked_argument(const Expression& expression) {
  if (expression.kind != Expression::kCall) return nullptr;
  const Call call(expression);
  return call.function().name == "as.numeric" && kind_of(call.first()) == kCategories ? &call.first()
                                                                                      : nullptr;
}

std::vector<const Expression*> number_arguments(const Expression& expression) {
  if (expression.kind != Expression::kCall || ranked_argument(expression) != nullptr) return {};
  if (const auto test = membership_of(expression))
    return test->of_text ? std::vector<const Expression*>() : std::vector{test->subject};
  const Call call(expression);
  if (call.function().apply == nullptr || call.second() == nullptr) return {&call.first()};
  return {&call.first(), call.second()};
}

}  // namespace crosshatch
