// The installed interface, in terms of the engine.
#include "crosshatch/crosshatch.h"

#include <cmath>

#include "engine/analysis/summary.h"
#include "engine/base/errors.h"
#include "engine/schedule/memory_output.h"

namespace crosshatch {
namespace {

Column column_for(const ColumnRequest& request, const Data::mapped_type& values) {
  if (const auto* labels = std::get_if<Names>(&values)) return text_column(request.name, *labels);
  const auto& numbers = std::get<Vector>(values);
  if (request.kind != ColumnKind::kText) return number_column(request.name, numbers);
  Names labels;
  for (const double number : numbers) labels.push_back(std::isnan(number) ? "" : fmt::format("{}", number));
  return text_column(request.name, labels);
}

Table table_for(const Data& data, const ModelOptions& model) {
  Names names;
  for (const auto& [name, values] : data) names.push_back(name);
  Table table;
  for (const ColumnRequest& request : required_columns(parse_formula(model.formula), model.family)) {
    const auto found = data.find(request.name);
    if (found == data.end())
      refuse("there is no column {}. {}", in_quotes(request.name), suggest(request.name, names));
    const std::size_t rows = std::visit([](const auto& values) { return values.size(); }, found->second);
    if (!table.columns.empty() && rows != table.rows) {
      refuse("column {} has {} rows, but {} has {}.", in_quotes(request.name), rows,
             in_quotes(table.columns[0].name), table.rows);
    }
    table.rows = rows;
    table.columns.push_back(column_for(request, found->second));
  }
  return table;
}

Plan plan_for(const FitOptions& options) {
  const MethodOptions settings{.chains = options.chains,
                               .warmup = options.warmup,
                               .draws = options.draws,
                               .thin = options.thin,
                               .batch_rows = options.batch_rows,
                               .batch_cols = options.batch_cols};
  return {.model = {.formula = options.formula,
                    .family = parse_family(options.family),
                    .categories = options.categories},
          .prior = {.name = options.prior},
          .methods = {{options.method, settings}},
          .seed = options.seed,
          .effect_draws = 1};
}

FitResult result_of(const MemoryOutput::Entry& entry) {
  const Fitted& fitted = entry.fitted;
  Summary summary = summarise({fitted});
  warn_of_convergence(summary);
  FitResult result{
      .observations = fitted.data.observations, .chains = fitted.length.chains, .warnings = summary.warnings};
  for (const ParameterSummary& p : summary.methods.front().parameters) {
    const bool sampled = fitted.has_draws();
    result.parameters.push_back({p.name, p[sampled ? kMean : kEstimate], p[sampled ? kSd : kStandardError],
                                 p[kLower], p[kMedian], p[kUpper], p[kRhat], p[kEssBulk], p[kEssTail],
                                 p[kMcseMean], sampled ? fitted.series(result.parameters.size()) : Vector()});
  }
  for (const FactorEffects& factor : entry.effects) {
    for (std::size_t i = 0; i < factor.labels.size(); ++i) {
      result.effects.push_back(
          {factor.name, factor.labels[i], factor.counts[i], factor.means[i], factor.sds[i]});
    }
  }
  return result;
}

}  // namespace

const Parameter& FitResult::parameter(std::string_view name) const {
  Names names;
  for (const Parameter& candidate : parameters) {
    if (candidate.name == name) return candidate;
    names.push_back(candidate.name);
  }
  refuse("there is no parameter {}. {}", in_quotes(name), suggest(name, names));
}

FitResult fit(const Data& data, const FitOptions& options) {
  const Plan plan = plan_for(options);
  FitResult result;
  with_threads(options.threads,
               [&] { result = result_of(fit_in_memory(table_for(data, plan.model), plan)); });
  return result;
}

std::string_view version() { return CROSSHATCH_VERSION; }

}  // namespace crosshatch
