#include "engine/design/design.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/design/doubts.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

std::uint64_t count_used(std::span<const std::uint8_t> flags) {
  return std::accumulate(flags.begin(), flags.end(), std::uint64_t{0});
}

void drop_incomplete_rows(Design& design) {
  const Table& table = design.table;
  design.used.assign(table.rows, 1);
  Names listed;
  Names causes;
  for (const ColumnRequest& request : columns_to_fit(design.model.options)) {
    const Column& column = table.column(request);
    if (column.missing == 0) continue;
    exclude_missing(column, design.used);
    if (find_name(listed, column.name)) continue;
    listed.push_back(column.name);
    design.summary.missing.push_back({column.name, column.missing});
    causes.push_back(fmt::format("{} in {}", with_commas(column.missing), in_quotes(column.name)));
  }
  if (causes.empty()) return;
  design.summary.dropped = table.rows - count_used(design.used);
  if (design.summary.dropped == table.rows)
    refuse("no rows are left: every row has a missing value ({}).", join(causes));
  design.summary.warnings.push_back(fmt::format("Dropped {} of {} rows with missing values ({}).",
                                                with_commas(design.summary.dropped), with_commas(table.rows),
                                                join(causes)));
}

/// Removing one factor's rare levels can make another's rare, so this repeats until nothing changes.
void drop_rare_levels(Design& design, const ModelOptions& options) {
  Names names;
  for (const Grouping& grouping : design.groupings) names.push_back(grouping.name);
  std::uint64_t& removed = design.summary.below_min_count;
  for (bool changed = !options.min_counts.empty(); changed;) {
    const std::uint64_t before = removed;
    for (const auto& [name, least] : options.min_counts) {
      const auto index = find_name(names, name);
      if (!index)
        refuse("⟦min_count⟧ names {}, which is not a grouping factor. {}", in_quotes(name),
               suggest(name, names));
      Grouping& grouping = design.groupings[*index];
      count_levels(grouping, design.used);
      for (std::size_t row = 0; row < design.used.size(); ++row) {
        if (design.used[row] == 0 || grouping.counts[grouping.levels[row]] >= least) continue;
        design.used[row] = 0;
        ++removed;
      }
    }
    changed = removed > before && options.min_counts.size() > 1;
  }
  if (removed + design.summary.dropped == design.table.rows)
    refuse("no rows are left after ⟦min_count⟧. Lower it.");
}

void check_levels(const Grouping& grouping, std::uint64_t observations) {
  if (grouping.labels.size() == 1) {
    refuse(
        "the grouping factor {} has only one level ({}), so its variance cannot be estimated. Remove it from "
        "the formula.",
        in_quotes(grouping.name), in_quotes(grouping.labels.front()));
  }
  if (grouping.labels.size() == observations) {
    refuse(
        "the grouping factor {} has one level for each of the {} observations, so its variance cannot be "
        "told from the "
        "residual variance. Remove it from the formula.",
        in_quotes(grouping.name), with_commas(observations));
  }
}

Coding code_categories(Design& design, const Variable& variable, const Column& column) {
  const Names labels = used_labels(column, design.used);
  // factor() says that the user means it, so then only the limit on coefficients applies.
  const bool many =
      labels.size() > 100 || (labels.size() > 20 && 2 * labels.size() > design.summary.observations);
  const std::string quantity = variable.as_categories ? "" : quantity_in(labels);
  if (!quantity.empty()) {
    const std::string advice = fmt::format(
        "Convert them to numbers for a trend, or write factor({}) if you mean categories.", variable.label());
    if (many)
      refuse("{} holds {}, such as {}, with {} different values. {}", in_quotes(variable.column), quantity,
             in_quotes(labels[0]), with_commas(labels.size()), advice);
    design.summary.warnings.push_back(
        fmt::format("{} holds {}, such as {}, which were taken as {} categories. {}",
                    in_quotes(variable.column), quantity, in_quotes(labels[0]), labels.size(), advice));
  }
  if (labels.size() > kMaxCoefficients || (many && !variable.as_categories)) {
    const std::string name = Variable{variable.column}.label();
    refuse(
        "{} has {} different values in {} rows, so it looks like an ID, not a fixed effect. Write (1|{}) to "
        "make it a grouping factor{}.",
        in_quotes(variable.column), with_commas(labels.size()), with_commas(design.summary.observations),
        name, labels.size() > kMaxCoefficients ? "" : fmt::format(", or factor({}) to insist", name));
  }
  Coding coding{.categories =
                    column.labels_are_ordered ? labels : sorted_categories(labels, variable.as_categories)};
  if (coding.categories.size() == 1) {
    refuse("the factor {} has only one level ({}). Remove it from the formula.", in_quotes(variable.column),
           in_quotes(labels[0]));
  }
  if (!variable.as_categories)
    warn_of_look_alikes(variable.column, coding.categories, design.summary.warnings);
  return coding;
}

/// As in R, a row counts even if another of its values is missing. Those of a level that is too rare do not;
/// if there can be any, `complete` has the flags from before they were dropped.
Coding code_scale(const Design& design, const Variable& variable, const RowFlags& complete) {
  Vector values(kBatchRows);
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (std::uint64_t row = 0; row < design.table.rows; ++row) {
    if (row % kBatchRows == 0) read_variable(design.table, variable, row / kBatchRows, values.data());
    const bool too_rare = !complete.empty() && complete[row] != 0 && design.used[row] == 0;
    if (too_rare || std::isnan(values[row % kBatchRows])) continue;
    const double change = values[row % kBatchRows] - mean;
    mean += change / ++count;
    squares += change * (values[row % kBatchRows] - mean);
  }
  if (squares == 0) refuse("{} cannot be computed, because the column is constant.", variable.label());
  return {.centre = mean, .spread = std::sqrt(squares / (count - 1))};
}

void code_variables(Design& design, const RowFlags& complete) {
  const Formula& formula = design.model.formula;
  for (std::size_t v = 0; v < formula.variables.size(); ++v) {
    const Variable& variable = formula.variables[v];
    const Column& column = design.table.column(request_for(variable));
    const auto same_column = [&](const GroupTerm& group) { return group.columns == Names{variable.column}; };
    const bool main_effect =
        std::find(formula.terms.begin(), formula.terms.end(), Term{v}) != formula.terms.end();
    if (main_effect && std::any_of(formula.groups.begin(), formula.groups.end(), same_column)) {
      if (column.is_text) {
        refuse("the ID column {} is both a fixed effect and a grouping factor. Keep only (1|{}).",
               in_quotes(variable.column), Variable{variable.column}.label());
      }
      design.summary.warnings.push_back(
          fmt::format("{} is both a grouping factor and a numeric covariate. That suits a trend, as over "
                      "years, but not an ID.",
                      in_quotes(variable.column)));
    }
    check_logarithm(design.table, variable, design.used);
    Coding& coding = design.model.codings.emplace_back(Coding{.logical = column.is_logical && !variable.log});
    if (column.is_text) coding = code_categories(design, variable, column);
    if (variable.scale) coding = code_scale(design, variable, complete);
  }
  for (const Variable& offset : formula.offsets) check_logarithm(design.table, offset, design.used);
}

void code_response(Design& design) {
  Model& model = design.model;
  model.response_categories =
      model.family->code_response(model, design.table.column(response_request(model)), design.used);
  check_logarithm(design.table, model.formula.response, design.used);
}

/// The codes of a column that only groups are no longer needed, and they are most of a large table.
void release_group_columns(Design& design) {
  const Formula& formula = design.model.formula;
  for (Column& column : design.table.columns) {
    const auto uses = [&](const Variable& variable) { return variable.column == column.name; };
    if (!uses(formula.response) && std::none_of(formula.variables.begin(), formula.variables.end(), uses))
      column.codes = {};
  }
}

}  // namespace

void Design::fill(const DesignMatrix& matrix, std::size_t batch, DesignBatch& out) const {
  matrix.fill(batch, out);
  if (batch_starts[batch + 1] - batch_starts[batch] < out.rows()) out.keep_rows(&used[batch * kBatchRows]);
}

Design make_design(Table table, const ModelOptions& options, const std::optional<Model>& stored) {
  Design design{.table = std::move(table), .model = make_model(options)};
  if (design.table.rows == 0) refuse("the table has no rows.");
  design.summary.warnings = design.table.warnings;
  drop_incomplete_rows(design);
  const std::vector<GroupTerm>& terms = design.model.formula.groups;
  design.groupings.resize(terms.size());
  parallel_for(terms.size(),
               [&](std::size_t k) { design.groupings[k] = group_rows(design.table, terms[k]); });
  release_group_columns(design);
  const RowFlags complete = options.min_counts.empty() ? RowFlags() : design.used;
  drop_rare_levels(design, options);
  design.batch_starts.push_back(0);
  for (std::size_t batch = 0; batch < design.table.batches(); ++batch) {
    design.batch_starts.push_back(design.batch_starts.back() + count_used({&design.used[batch * kBatchRows],
                                                                           design.table.batch_rows(batch)}));
  }
  design.summary.observations = design.batch_starts.back();
  parallel_for(terms.size(), [&](std::size_t k) { compact(design.groupings[k], design.used); });
  for (const Grouping& grouping : design.groupings) {
    check_levels(grouping, design.summary.observations);
    design.summary.levels.push_back({grouping.name, grouping.labels.size()});
  }
  code_response(design);
  code_variables(design, complete);
  if (stored) {
    design.model.codings = stored->codings;
    design.model.response_categories = stored->response_categories;
  }
  design.summary.success = design.model.family->success(design.model);
  add_doubts(design);
  return design;
}

}  // namespace crosshatch
