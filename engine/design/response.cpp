#include "engine/design/response.h"

#include <cmath>

#include "engine/base/errors.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

struct Extremes {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
};

template <class Test>
Extremes require(const Reader& reader, const Table& table, const RowFlags& used, const Variable& variable,
                 std::string_view rule, const Test& holds) {
  Extremes extremes;
  Vector batch(kBatchRows);
  for (std::uint64_t row = 0; row < table.rows; ++row) {
    if (row % kBatchRows == 0) reader(row / kBatchRows, batch.data());
    if (used[row] == 0) continue;
    const double value = batch[row % kBatchRows];
    if (!holds(value))
      refuse("{} is {} in {}, but {}.", in_quotes(variable.label), value, table.place(row), rule);
    extremes = {std::min(extremes.least, value), std::max(extremes.most, value)};
  }
  return extremes;
}

void check_counts(const Model& model, const Table& table, const RowFlags& used) {
  const std::string rule = fmt::format("⟦family={}⟧ needs counts: whole numbers from 0 to {}",
                                       model.options.family, with_commas(INT32_MAX));
  for (const Variable* counts : model.formula.responses()) {
    const Extremes extremes =
        require(number_reader(counts->expression, table, model.codings), table, used, *counts, rule,
                [](double count) {
                  return count >= 0 && count <= INT32_MAX && std::abs(count - std::round(count)) < 1e-6;
                });
    if (extremes.most < 0.5)
      refuse("{} is 0 in every row, so there is nothing to explain.", in_quotes(counts->label));
  }
}

void check_proportions(const Model& model, const Table& table, const RowFlags& used) {
  const bool has_trials = !model.options.weights.empty();
  const auto [least, most] = require(
      response_reader(model, table), table, used, model.formula.response,
      has_trials ? "a proportion lies between 0 and 1. For counts, write cbind(successes, failures)"
                 : "one trial gives 0 or 1. Write cbind(successes, failures), or give a proportion's trials "
                   "as ⟦weights⟧",
      [&](double share) { return share == 0 || share == 1 || (has_trials && share > 0 && share < 1); });
  if (most == 0 || least == 1)
    refuse("{} is {} in every row, so there is nothing to explain.", in_quotes(model.formula.response.label),
           most);
}

/// They are kept as floats.
void check_weights(const std::string& weights, const Table& table, const RowFlags& used) {
  const Variable column({.name = weights});
  require(number_reader(column.expression, table, {}), table, used, column,
          "a weight counts trials or repeats, and must lie between 1e-15 and 1e15",
          [](double weight) { return weight >= 1e-15 && weight <= 1e15; });
}

}  // namespace

Reader response_reader(const Model& model, const Table& table) {
  const Expression& response = model.formula.response.expression;
  if (!has_labelled_response(model)) return number_reader(response, table, model.codings);
  const Column& labels = table.column(category_request(response));
  return model.response_categories.empty() ? value_reader(labels, table)
                                           : category_reader(labels, model.response_categories, true, table);
}

void check_response(const Model& model, const Table& table, const RowFlags& used) {
  const Family::Traits& family = model.family->traits;
  if (!family.has_residual && !model.options.weights.empty())
    check_weights(model.options.weights, table, used);
  if (family.has_counts() || model.formula.failures) return check_counts(model, table, used);
  if (family.has_trials && model.response_categories.empty()) check_proportions(model, table, used);
}

}  // namespace crosshatch
