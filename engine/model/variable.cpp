#include "engine/model/variable.h"

#include <fmt/format.h>

#include "engine/model/basis.h"

namespace crosshatch {
namespace {

using enum ValueKind;

Contrasts contrasts_of(const Call& call) {
  const Expression* given = call.find("contr");
  if (given == nullptr) return Contrasts::kTreatment;
  const Names known{"treatment", "sum", "helmert"};
  const auto index =
      find_name(known, given->name.starts_with("contr.") ? given->name.substr(6) : given->name);
  if (!index || !given->arguments.empty())
    throw FormulaFault{given->position, "the contrasts must be contr.treatment, contr.sum or contr.helmert"};
  return static_cast<Contrasts>(*index);
}

/// Walks an expression, checking each part and listing the columns.
class Checker {
 public:
  explicit Checker(Names& columns) : columns_(columns) {}

  /// Categories are made before rows are chosen, so nothing in them `may_learn` from those rows.
  void numbers(const Expression& part, bool may_learn, bool whole = false) {
    if (part.kind == Expression::kText)
      throw FormulaFault{part.position, "a text can only be compared with a column, by ==, != or %in%"};
    if (part.kind == Expression::kColumn) add_new({part.name}, columns_);
    if (part.kind != Expression::kCall) return;
    const Call call(part);
    const Function& function = call.function();
    const bool ranks = ranked_argument(part) != nullptr;
    if (!may_learn && (ranks || function.result == kBasis))
      call.fail(
          "this cannot be part of a variable that is categories, or TRUE and FALSE. Compute the column "
          "first");
    if (function.result == kCategories)
      call.fail("these are categories, where numbers are needed. as.numeric() gives their ranks");
    if (ranks) return categories(call.first());
    if (const auto test = membership_of(part); test && test->of_text) {
      if (test->subject->kind != Expression::kColumn) call.fail("a text can only be compared with a column");
      add_new({test->subject->name}, columns_);
    }
    if (function.result == kBasis && basis_of(call)->columns() > 1 && !whole)
      call.fail("this has several columns, so it can only be a term of its own or part of an interaction");
    for (const Expression* argument : number_arguments(part)) numbers(*argument, may_learn);
  }

  void categories(const Expression& part) {
    if (kind_of(part) != kCategories) return numbers(part, false);
    const Call call(part);
    contrasts_of(call);
    if (call.find("levels") != nullptr && call.labels("levels").empty())
      call.fail("the list of levels is empty");
    if (call.function().name == "relevel" && call.labels("ref").size() != 1)
      call.fail("relevel() needs one ref, as in relevel(g, ref = \"b\")");
    categories(call.first());
  }

 private:
  Names& columns_;
};

}  // namespace

Variable::Variable(Expression source) : expression(std::move(source)), kind(kind_of(expression)) {
  // The first release named as.factor(x) so, and stored runs have that name.
  if (expression.calls("as.factor") && Call(expression).first().kind == Expression::kColumn)
    expression.name = "factor";
  label = expression.label();
  if (kind == kCategories || kind == kTruths) {
    Checker(columns).categories(expression);
  } else {
    Checker(columns).numbers(expression, true, true);
  }
  if (columns.empty())
    throw FormulaFault{expression.position,
                       "a variable needs a column (put a name that looks like a constant in `backticks`)"};
  if (kind == kBasis) width = basis_of(Call(expression))->columns();
  if (kind == kCategories) contrasts = contrasts_of(Call(expression));
}

const Expression* categories_column(const Expression& expression) {
  if (expression.kind == Expression::kColumn) return &expression;
  if (kind_of(expression) != kCategories) return nullptr;
  const Call call(expression);
  return call.find("levels") == nullptr && call.find("ref") == nullptr ? categories_column(call.first())
                                                                       : nullptr;
}

}  // namespace crosshatch
