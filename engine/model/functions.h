// The table of functions and operators that a formula's variables may use, and their arguments.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/base/matrix.h"
#include "engine/model/expression.h"

namespace crosshatch {

enum class ValueKind : std::uint8_t {
  kColumn,  // whatever the table has there
  kNumbers,
  kTruths,
  kCategories,
  kBasis  // one or more columns of numbers, with constants that are learnt from the data
};

struct Function {
  std::string_view name;
  std::string_view parameters;  // in R's order
  ValueKind result;
  /// Of its first argument and, if it has a second parameter, of that. Null unless it works row by row on
  /// numbers.
  double (*apply)(double, double) = nullptr;
  std::string_view domain = {};       // what it needs for a finite result
  std::optional<double> second = {};  // the default
};

/// A call whose arguments have been matched to its function's parameters: by name, by the start of a name,
/// and then in order. Whatever cannot be used throws FormulaFault.
class Call {
 public:
  /// The expression must outlive it.
  explicit Call(const Expression& expression);

  [[nodiscard]] const Function& function() const { return function_; }
  [[nodiscard]] const Expression& first() const { return *arguments_.front(); }
  /// Each is null if it was left out.
  [[nodiscard]] const Expression* second() const { return arguments_.size() > 1 ? arguments_[1] : nullptr; }
  [[nodiscard]] const Expression* find(std::string_view parameter) const;

  // These take constants only. A list is c(…), from:to or one value.
  [[nodiscard]] Vector numbers(std::string_view parameter) const;
  [[nodiscard]] Names labels(std::string_view parameter) const;
  [[nodiscard]] bool truth(std::string_view parameter, bool otherwise) const;
  [[nodiscard]] std::optional<std::size_t> count(std::string_view parameter, std::size_t least,
                                                 std::size_t most) const;

  [[noreturn]] void fail(const std::string& problem) const { throw FormulaFault{position_, problem}; }

 private:
  const Function& function_;
  std::size_t position_;
  Names parameters_;
  std::vector<const Expression*> arguments_;
};

ValueKind kind_of(const Expression& expression);

/// g == "a", g != "a" or g %in% c("a", "b"), and x %in% c(1, 2).
struct Membership {
  const Expression* subject;
  Names labels;
  bool of_text;
  bool negated;
};
std::optional<Membership> membership_of(const Expression& expression);

/// The argument of as.numeric(), if that is categories. Otherwise null.
const Expression* ranked_argument(const Expression& expression);

/// The arguments of a call that are computed as numbers.
std::vector<const Expression*> number_arguments(const Expression& expression);

}  // namespace crosshatch
