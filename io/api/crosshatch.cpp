// The first release's interface, in terms of the engine.
#include "crosshatch/crosshatch.h"

#include <cmath>

#include "engine/posterior/convergence.h"
#include "engine/posterior/summary.h"
#include "engine/schedule/memory_output.h"
#include "engine/table/views.h"
#include "io/api/call.h"

namespace crosshatch {
namespace {

Columns views_of(const Data& data) {
  Columns columns;
  for (const auto& [name, values] : data)
    columns[name] = std::visit([](const auto& column) -> ColumnView { return std::span(column); }, values);
  return columns;
}

Plan plan_for(const FitOptions& options) {
  const MethodOptions settings{.chains = options.chains,
                               .warmup = options.warmup,
                               .draws = options.draws,
                               .thin = options.thin,
                               .batch_rows = options.batch_rows,
                               .batch_cols = options.batch_cols};
  return {.model = {.formula = options.formula,
                    .family = options.family,
                    .categories = options.categories,
                    .prior = {.name = options.prior}},
          .methods = {{options.method, settings}},
          .seed = options.seed,
          .effect_draws = 1};
}

FitResult result_of(const Posterior& fitted) {
  Summary summary = summarise({fitted});
  warn_of_convergence(summary);
  FitResult result{.observations = fitted.data.observations,
                   .chains = fitted.length.chains,
                   .warnings = spelled(summary.warnings, Spelling::kKeys)};
  for (const ParameterSummary& p : summary.methods.front().parameters) {
    const bool sampled = fitted.has_draws();
    result.parameters.push_back({p.name, p[sampled ? kMean : kEstimate], p[sampled ? kSd : kStandardError],
                                 p[kLower], p[kMedian], p[kUpper], p[kRhat], p[kEssBulk], p[kEssTail],
                                 p[kMcseMean], sampled ? fitted.series(result.parameters.size()) : Vector()});
  }
  if (!fitted.has_draws()) return result;
  const std::shared_ptr<const Effects> effects = fitted.effects();
  for (const FactorEffects& factor : effects->factors) {
    for (std::size_t i = 0; i < factor.labels.size(); ++i) {
      result.effects.push_back(
          {factor.title(), factor.labels[i], factor.counts[i], factor.means[i], factor.sds[i]});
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
  return api::Call().run(options.threads > 0 ? Options{{"threads", options.threads}} : Options(), [&] {
    const Plan plan = plan_for(options);
    validate(plan);
    return result_of(
        run_in_memory(Fit(view_table(views_of(data), columns_to_fit(plan.model)), plan)).front());
  });
}

std::string_view version() { return CROSSHATCH_VERSION; }

}  // namespace crosshatch
