#include "engine/posterior/new_rows.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/design/derived_columns.h"
#include "engine/design/grouping.h"
#include "engine/table/labels.h"

namespace crosshatch {

Model without_groups(Model model, const Names& groups) {
  Names known;
  for (const GroupTerm& group : model.formula.groups) known.push_back(group.name());
  for (const std::string& name : groups) {
    if (!find_name(known, name))
      refuse("⟦omit⟧ names {}, which is not a grouping factor. {}", in_quotes(name), suggest(name, known));
  }
  std::erase_if(model.formula.groups,
                [&](const GroupTerm& group) { return find_name(groups, group.name()).has_value(); });
  return model;
}

NewRows::NewRows(Model model, const std::vector<FactorEffects>& effects, Table table)
    : model_(std::move(model)),
      table_(std::move(table)),
      derived_(derive_columns(model_, true, table_)),
      matrix_(model_, table_),
      complete_(table_.rows, 1),
      warnings_(table_.warnings) {
  for (const ColumnRequest& request : columns_to_predict(model_)) {
    if (!request.optional) exclude_missing(table_.column(request), complete_);
  }
  for (const std::string& label : derived_)
    exclude_missing(table_.column({label, ColumnKind::kText}), complete_);
  RowFlags checked = complete_;
  for (const ColumnRequest& request : response_requests(model_)) {
    if (const Column* response = table_.find(request)) exclude_missing(*response, checked);
  }
  for (const GroupTerm& group : model_.formula.groups) {
    const auto own = std::ranges::find(effects, group.name(), &FactorEffects::name);
    if (own == effects.end())
      refuse("the run has no effects of {}, so it is damaged.", in_quotes(group.name()));
    match_levels(group, *own);
    for (std::uint64_t row = 0; !model_.options.min_counts.empty() && row < table_.rows; ++row) {
      if (is_new(levels_.size() - 1, row)) checked[row] = 0;
    }
  }
  for (std::size_t e = 0, first = 0; e < effects.size(); first += effects[e++].labels.size()) {
    const std::size_t factor =
        std::ranges::find(new_levels_, effects[e].name, &NamedCount::name) - new_levels_.begin();
    if (factor < new_levels_.size()) effects_.push_back({factor, e, first});
  }
  if (has_weights()) exclude_weightless(table_, model_.options.weights, checked);
  for (const Variable* variable : model_.formula.predictors()) check_variable(*variable, checked);
  for (const Variable& offset : model_.formula.offsets)
    check_values(offset.expression, table_, model_.codings, checked);
  for (const Alias& alias : model_.aliases) {
    Constraint& constraint =
        constraints_.emplace_back(Constraint{{{column_of(alias.column), -1}}, alias.tolerance});
    for (const auto& [name, weight] : alias.weights) constraint.weights.emplace_back(column_of(name), weight);
  }
}

Names NewRows::warnings(bool for_responses) const {
  Names all = warnings_;
  if (!for_responses) return all;
  if (!model_.options.weights.empty() && !has_weights() && has_weights_as_sizes(model_))
    all.push_back(fmt::format("The table has no {}, so the predictions are for rows with a weight of 1.",
                              in_quotes(model_.options.weights)));
  if (model_.formula.failures && !has_response(model_, table_))
    all.push_back(fmt::format("The table does not give {}, so the predictions are for single trials.",
                              model_.formula.response_label()));
  return all;
}

std::size_t NewRows::column_of(const std::string& name) const {
  if (const auto column = find_name(matrix_.names(), name)) return *column;
  refuse("the run's coefficient {} does not follow from its formula, so the run is damaged.",
         in_quotes(name));
}

void NewRows::match_levels(const GroupTerm& term, const FactorEffects& effects) {
  Grouping grouping = group_rows(table_, term);
  const std::vector<std::uint32_t> matches = match_labels(grouping.labels, effects.labels, true);
  const std::uint32_t known = known_levels_.emplace_back(effects.labels.size());
  std::uint64_t count = 0;
  for (std::uint32_t& code : grouping.levels) {
    if (code == kMissingCode) continue;
    count += matches[code] == kMissingCode ? 1 : 0;
    code = matches[code] == kMissingCode ? known + code : matches[code];
  }
  new_levels_.push_back({effects.name, count});
  levels_.push_back(std::move(grouping.levels));
  if (count == 0) return;

  Names labels = effects.labels;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (matches[i] == kMissingCode) labels.push_back(grouping.labels[i]);
  }
  if (const LookAlikes alike = find_look_alikes(labels, effects.labels.size()); alike.count > 0) {
    warnings_.push_back(
        fmt::format("{} has new levels that differ from another only in case or in how a number is written, "
                    "such as {} and {} ({} in all).",
                    in_quotes(effects.name), in_quotes(alike.second), in_quotes(alike.first),
                    counted(alike.count, "pair")));
  } else if (2 * count > table_.rows) {
    warnings_.push_back(fmt::format(
        "{} of {} have a level of {} that was not in the fit, such as {}. Its levels were such as {}.",
        with_commas(count), counted(table_.rows, "row"), in_quotes(effects.name),
        in_quotes(labels[effects.labels.size()]), in_quotes(labels.front())));
  }
}

void NewRows::check_variable(const Variable& variable, const RowFlags& checked) const {
  const Names& known = coding_of(model_.codings, variable.label).categories;
  if (known.empty()) return check_values(variable.expression, table_, model_.codings, checked);
  const Column& column = table_.column(category_request(variable.expression));
  const std::vector<std::uint32_t> matches =
      match_labels(column.labels, known, variable.kind != ValueKind::kColumn);
  for (std::uint64_t row = 0; row < table_.rows; ++row) {
    if (checked[row] == 0 || matches[column.codes[row]] != kMissingCode) continue;
    refuse(
        "{} has {} in column {}, a category that the fit did not have and so has no coefficient for. It had "
        "{}.",
        table_.place(row), in_quotes(column.labels[column.codes[row]]), in_quotes(column.name),
        join_some(known, 12));
  }
}

bool NewRows::is_estimable(DesignBatch& batch, std::size_t row) const {
  return std::ranges::all_of(constraints_, [&](const Constraint& constraint) {
    double sum = 0;
    double size = 0;
    for (const auto& [column, weight] : constraint.weights) {
      sum += weight * batch.column(column)[row];
      size += std::abs(weight * batch.column(column)[row]);
    }
    return std::abs(sum) <= constraint.tolerance + 1e-12 * size;
  });
}

}  // namespace crosshatch
