#include "engine/design/design.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/design/derived_columns.h"
#include "engine/design/doubts.h"
#include "engine/design/variable_coding.h"

namespace crosshatch {
namespace {

std::uint64_t count_used(std::span<const std::uint8_t> flags) {
  return std::accumulate(flags.begin(), flags.end(), std::uint64_t{0});
}

/// Clears the flags of rows that lack a value, and lists the columns in which they do.
void exclude_incomplete_rows(Design& design) {
  const Names derived = derive_columns(design.model, false, design.table);
  std::vector<NamedCount>& missing = design.summary.missing;
  for (const ColumnRequest& request : columns_to_fit(design.model.options)) {
    const Column& column = design.table.column(request);
    exclude_missing(column, design.used);
    if (column.missing > 0 && std::ranges::count(missing, column.name, &NamedCount::name) == 0)
      missing.push_back({column.name, column.missing});
  }
  for (const std::string& label : derived) {
    const std::uint64_t before = count_used(design.used);
    exclude_missing(design.table.column({label, ColumnKind::kText}), design.used);
    if (const std::uint64_t lost = before - count_used(design.used); lost > 0)
      missing.push_back({label, lost});
  }
}

void drop_incomplete_rows(Design& design) {
  const Table& table = design.table;
  design.used = all_rows(table);
  exclude_incomplete_rows(design);
  Names causes;
  for (const NamedCount& column : design.summary.missing)
    causes.push_back(fmt::format("{} in {}", with_commas(column.count), in_quotes(column.name)));
  if (causes.empty()) return;
  design.summary.dropped = table.rows - count_used(design.used);
  if (design.summary.dropped == table.rows)
    refuse("no rows are left: every row has a missing value ({}).", join(causes));
  design.summary.warnings.push_back(fmt::format("Dropped {} of {} rows with missing values ({}).",
                                                with_commas(design.summary.dropped), with_commas(table.rows),
                                                join(causes)));
}

void drop_weightless_rows(Design& design) {
  const std::string& weights = design.model.options.weights;
  if (weights.empty()) return;
  const std::uint64_t count = exclude_weightless(design.table, weights, design.used);
  design.summary.dropped += count;
  if (design.summary.dropped == design.table.rows) refuse("no rows are left: every weight is zero.");
  if (count > 0)
    design.summary.warnings.push_back(
        fmt::format("Dropped {} with a weight of zero.", counted(count, "row")));
}

/// Removing one factor's rare levels can make another's rare, so this repeats until nothing changes.
void drop_rare_levels(Design& design, const ModelOptions& options) {
  Names names;
  for (const Grouping& grouping : design.groupings) names.push_back(grouping.name);
  std::uint64_t& removed = design.summary.below_min_count;
  for (bool changed = true; changed;) {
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

/// Counts can tell a level for each row from their own noise, which is known.
void check_levels(const Grouping& grouping, std::uint64_t observations, bool may_be_counts) {
  if (grouping.labels.size() == 1) {
    refuse(
        "the grouping factor {} has only one level ({}), so its variance cannot be estimated. Remove it from "
        "the formula.",
        in_quotes(grouping.name), in_quotes(grouping.labels.front()));
  }
  if (grouping.labels.size() == observations && !may_be_counts) {
    refuse(
        "the grouping factor {} has one level for each of the {} observations, so its variance cannot be "
        "told from the "
        "residual variance. Remove it from the formula.",
        in_quotes(grouping.name), with_commas(observations));
  }
}

/// The codes of a column that only groups are most of a large table, so they go once the terms so far are the
/// last to need them.
void release_group_columns(Design& design) {
  const Formula& formula = design.model.formula;
  std::vector<const Variable*> variables = formula.predictors();
  for (const Variable* response : formula.responses()) variables.push_back(response);
  for (const Variable& offset : formula.offsets) variables.push_back(&offset);
  const std::span<const GroupTerm> terms = formula.groups;
  for (Column& column : design.table.columns) {
    const auto reads = [&](const Variable* variable) {
      return find_name(variable->columns, column.name).has_value();
    };
    const auto groups = [&](const GroupTerm& group) {
      return find_name(group.columns, column.name).has_value();
    };
    if (std::ranges::any_of(terms, groups) &&
        std::ranges::none_of(terms.subspan(design.groupings.size()), groups) &&
        std::ranges::none_of(variables, reads))
      column.codes = {};
  }
}

/// The rows from which bases are learnt: all but those of the rare levels that this drops.
RowFlags without_rare_levels(Design& design, const ModelOptions& options) {
  if (options.min_counts.empty()) return all_rows(design.table);
  RowFlags counted = design.used;
  drop_rare_levels(design, options);
  for (std::size_t row = 0; row < counted.size(); ++row)
    counted[row] = counted[row] == design.used[row] ? 1 : 0;
  return counted;
}

void count_observations(Design& design) {
  std::vector<std::uint64_t>& starts = design.batch_starts;
  starts.resize(design.table.batches() + 1);
  parallel_ranges(design.table.batches(), kTaskRows / kBatchRows, [&](std::size_t first, std::size_t end) {
    for (std::size_t batch = first; batch < end; ++batch)
      starts[batch + 1] = count_used({&design.used[batch * kBatchRows], design.table.batch_rows(batch)});
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  design.summary.observations = starts.back();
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
  drop_weightless_rows(design);
  for (const GroupTerm& term : design.model.formula.groups) {
    design.groupings.push_back(group_rows(design.table, term));
    release_group_columns(design);
  }
  const RowFlags counted = without_rare_levels(design, options);
  count_observations(design);
  for (Grouping& grouping : design.groupings) compact(grouping, design.used, design.batch_starts);
  const Family::Traits& family = design.model.family->traits;
  const bool may_be_counts =
      family.has_counts() || design.model.formula.failures || (family.has_trials && !options.weights.empty());
  for (const Grouping& grouping : design.groupings) {
    check_levels(grouping, design.summary.observations, may_be_counts);
    design.summary.levels.push_back({grouping.name, grouping.labels.size()});
  }
  code_model(design, counted);
  if (stored) {
    design.model.codings = stored->codings;
    design.model.response_categories = stored->response_categories;
  }
  design.summary.success = design.model.family->success(design.model);
  add_doubts(design);
  return design;
}

}  // namespace crosshatch
