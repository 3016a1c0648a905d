#include "engine/design/variable_coding.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/design/doubts.h"
#include "engine/design/response.h"
#include "engine/family/family.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

Coding code_categories(Design& design, const Variable& variable, const Column& column) {
  const Names labels = used_labels(column, design.used);
  // factor(), or a data frame's categories, say that the user means it. Then only the limit on coefficients
  // applies.
  const bool insisted = variable.kind != ValueKind::kColumn || column.labels_are_ordered;
  const bool many =
      labels.size() > 100 || (labels.size() > 20 && 2 * labels.size() > design.summary.observations);
  const std::string quantity = insisted ? "" : quantity_in(labels);
  if (!quantity.empty()) {
    const std::string advice = fmt::format(
        "Convert them to numbers for a trend, or write factor({}) if you mean categories.", variable.label);
    if (many)
      refuse("{} holds {}, such as {}, with {} different values. {}", in_quotes(column.name), quantity,
             in_quotes(labels[0]), with_commas(labels.size()), advice);
    design.summary.warnings.push_back(
        fmt::format("{} holds {}, such as {}, which were taken as {} categories. {}", in_quotes(column.name),
                    quantity, in_quotes(labels[0]), labels.size(), advice));
  }
  if (labels.size() > kMaxCoefficients || (many && !insisted)) {
    const std::string name = spell_name(column.name);
    refuse(
        "{} has {} different values in {} rows, so it looks like an ID, not a fixed effect. Write (1|{}) to "
        "make it a grouping factor{}.",
        in_quotes(column.name), with_commas(labels.size()), with_commas(design.summary.observations), name,
        labels.size() > kMaxCoefficients ? "" : fmt::format(", or factor({}) to insist", name));
  }
  Coding coding{.categories = column.labels_are_ordered ? labels : sorted_categories(labels, insisted)};
  if (coding.categories.size() == 1) {
    refuse("the factor {} has only one level ({}). Remove it from the formula.", in_quotes(column.name),
           in_quotes(labels[0]));
  }
  if (!insisted) warn_of_look_alikes(column.name, coding.categories, design.summary.warnings);
  return coding;
}

/// `categories` is null for numbers. Categories that are coarser than the levels are sound.
void check_is_no_group(Design& design, const Variable& variable, const Column* categories) {
  const Formula& formula = design.model.formula;
  const auto same_column = [&](const GroupTerm& group) { return group.columns == variable.columns; };
  const auto alone = [&](const Term& term) {
    return term.size() == 1 && formula.fixed.variables[term[0]] == variable;
  };
  const std::size_t group = std::ranges::find_if(formula.groups, same_column) - formula.groups.begin();
  if (group == formula.groups.size()) return;
  const auto has_slope = [&](const RandomTerm& term) {
    return std::ranges::count(term.list.variables, variable.label, &Variable::label) > 0;
  };
  if (std::ranges::none_of(formula.fixed.terms, alone) &&
      std::ranges::none_of(formula.groups[group].terms, has_slope))
    return;
  if (categories != nullptr &&
      used_labels(*categories, design.used).size() < design.groupings[group].labels.size())
    return;
  const std::string& column = variable.columns.front();
  if (categories != nullptr)
    refuse("the ID column {} is both a covariate and a grouping factor. Keep only (1|{}).", in_quotes(column),
           spell_name(column));
  add_new({fmt::format("{} is both a grouping factor and a numeric covariate. That suits a trend, as over "
                       "years, but not an ID.",
                       in_quotes(column))},
          design.summary.warnings);
}

void code_numbers(Design& design, const Variable& variable, const RowFlags& counted) {
  learn(variable.expression, design.table, counted, design.model.codings);
  check_values(variable.expression, design.table, design.model.codings, design.used);
}

void code_predictor(Design& design, const Variable& variable, const RowFlags& counted) {
  const Column* column = nullptr;
  if (variable.kind == ValueKind::kColumn) column = &design.table.column({variable.expression.name});
  if (variable.kind == ValueKind::kCategories || variable.kind == ValueKind::kTruths)
    column = &design.table.column(category_request(variable.expression));
  const bool is_text = column != nullptr && column->is_text;
  check_is_no_group(design, variable, is_text ? column : nullptr);
  design.model.codings[variable.label] = is_text ? code_categories(design, variable, *column)
                                                 : Coding{.logical = column != nullptr && column->is_logical};
  if (!is_text) code_numbers(design, variable, counted);
}

}  // namespace

void code_model(Design& design, const RowFlags& counted) {
  Model& model = design.model;
  if (has_labelled_response(model)) {
    const Column& labels = design.table.column(category_request(model.formula.response.expression));
    model.response_categories = model.family->code_response(model, {design.table, labels, design.used});
  } else {
    for (const Variable* response : model.formula.responses()) code_numbers(design, *response, counted);
  }
  check_response(model, design.table, design.used);
  for (const Variable* variable : model.formula.predictors()) code_predictor(design, *variable, counted);
  for (const Variable& offset : model.formula.offsets) code_numbers(design, offset, counted);
}

}  // namespace crosshatch
