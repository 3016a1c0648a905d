#include "io/run/run_reader.h"

#include "engine/analysis/sweep_summary.h"
#include "engine/base/errors.h"
#include "engine/samplers/methods.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

namespace fs = std::filesystem;

Names failures_of(const RunFolder& run, std::uint32_t replication) {
  Names failures;
  for (const std::string& method : run.manifest().plan.method_names()) {
    if (!fs::exists(run.failure(replication, method))) continue;
    std::string reason(trim(read_file(run.failure(replication, method), 1U << 20U)));
    if (reason.ends_with('.')) reason.pop_back();
    const std::string where = run.manifest().sweep ? fmt::format(" in replication {}", replication) : "";
    failures.push_back(fmt::format("{} failed{}: {}.", method, where, reason));
  }
  return failures;
}

std::string resume_hint(const RunFolder& run) {
  return fmt::format("To finish it: crosshatch resume {}", shell_word(run.path().string()));
}

RunSummary summarise_fit(const RunFolder& run, const SummaryOptions& options) {
  const Replication stored = read_replication(run);
  if (stored.results.empty() && !stored.damage.empty())
    refuse("{} {}", join(stored.damage, " "), resume_hint(run));
  RunSummary result{summarise(stored.results, options), run.is_settled(1) && stored.damage.empty(),
                    failures_of(run, 1)};
  Summary& summary = result.summary;
  if (summary.methods.empty() && !result.finished)
    refuse("no method of the run '{}' has finished yet. {}", run.path().string(), resume_hint(run));
  warn_of_convergence(summary);
  warn_of_distance(summary);
  summary.warnings.insert(summary.warnings.end(), result.failures.begin(), result.failures.end());
  summary.warnings.insert(summary.warnings.end(), stored.damage.begin(), stored.damage.end());
  if (!result.finished) {
    summary.warnings.push_back(fmt::format("Only {} of the run's {} methods have finished. {}",
                                           summary.methods.size(), run.manifest().plan.methods.size(),
                                           resume_hint(run)));
  }
  return result;
}

RunSummary summarise_sweep(const RunFolder& run, const ScenarioInput& input, SummaryOptions options) {
  constexpr std::size_t kFailuresShown = 5;
  options.keep_distributions = true;
  SweepAccumulator accumulator(scenario_of(input, run.manifest().plan.model.family).truth());
  SweepCounts counts{.planned = input.replications};
  RunSummary result;
  Names damage;
  struct Part {
    Names failures;
    Names damage;
    bool settled = false;
    Summary summary;
  };
  const auto read = [&](std::size_t index, Part& part) {
    const auto replication = static_cast<std::uint32_t>(index + 1);
    part.settled = run.is_settled(replication);
    part.failures = failures_of(run, replication);
    part.damage.clear();
    if (!part.settled || !part.failures.empty()) return;
    const Replication stored = read_replication(run, replication);
    part.damage = stored.damage;
    part.settled = part.damage.empty();
    if (part.settled) part.summary = summarise(stored.results, options);
  };
  map_in_order<Part>(input.replications, read, [&](std::size_t index, Part& part) {
    result.finished = result.finished && part.settled;
    for (std::size_t i = 0; i < part.damage.size() && damage.size() < kFailuresShown; ++i)
      damage.push_back(part.damage[i]);
    if (part.settled && part.failures.empty() && !accumulator.add(part.summary)) {
      part.failures.push_back(fmt::format(
          "Replication {} has other parameters than the first, because a column was aliased or a category "
          "empty, and is left out.",
          index + 1));
    }
    counts.complete += part.settled && part.failures.empty() ? 1 : 0;
    counts.failed += part.failures.empty() ? 0 : 1;
    for (std::size_t i = 0; i < part.failures.size() && result.failures.size() < kFailuresShown; ++i)
      result.failures.push_back(part.failures[i]);
  });
  result.summary = accumulator.finish(counts);
  Names& warnings = result.summary.warnings;
  if (counts.failed > 0)
    result.failures.push_back(fmt::format("{} of {} replications failed, and are left out of the figures.",
                                          counts.failed, counts.planned));
  warnings.insert(warnings.end(), result.failures.begin(), result.failures.end());
  warnings.insert(warnings.end(), damage.begin(), damage.end());
  if (!result.finished)
    warnings.push_back(fmt::format("Only {} of {} replications are complete. {}", counts.complete,
                                   counts.planned, resume_hint(run)));
  return result;
}

std::string efficiency_csv(const std::vector<EfficiencyCurve>& curves, const Names& parameters) {
  std::string text = "method,parameter,draws,cpu_seconds,w2\n";
  for (const EfficiencyCurve& curve : curves) {
    for (std::size_t j = 0; j < parameters.size(); ++j) {
      for (std::size_t point = 0; point < curve.draws.size(); ++point) {
        text += fmt::format("{},{},{},{},{}\n", curve.method, csv_text(parameters[j]), curve.draws[point],
                            curve.cpu_seconds[point], curve.distances[j][point]);
      }
    }
  }
  return text;
}

}  // namespace

Replication read_replication(const RunFolder& run, std::uint32_t replication) {
  Replication stored;
  for (const std::string& method : run.manifest().plan.method_names()) {
    const Path path = run.result(replication, method);
    if (!fs::exists(path)) continue;
    try {
      stored.results.push_back(read_result(path));
    } catch (const DamagedFile& error) {
      stored.damage.emplace_back(error.what());
      continue;
    }
    Fitted& result = stored.results.back();
    if (result.method != method)
      refuse("'{}' holds the draws of {}, so it is not this run's.", path.string(), result.method);
    if (const auto& recipe = run.manifest().recipe)
      result.data.success = recipe->success();  // format 1 lacks it
  }
  return stored;
}

RunSummary summarise_run(const RunFolder& run, const SummaryOptions& options) {
  const auto& sweep = run.manifest().sweep;
  return sweep ? summarise_sweep(run, *sweep, options) : summarise_fit(run, options);
}

std::vector<EfficiencyCurve> efficiency_of(const RunFolder& run, const std::string& reference) {
  constexpr int kReplications = 10;
  if (!run.manifest().sweep) return efficiency_curves(read_replication(run).results, reference);
  std::vector<EfficiencyCurve> mean;
  Parameters parameters;
  int count = 0;
  for (std::uint32_t replication = 1; replication <= run.manifest().replications() && count < kReplications;
       ++replication) {
    const std::vector<Fitted> results = read_replication(run, replication).results;
    if (results.size() < run.manifest().plan.methods.size() ||
        (count > 0 && results.front().parameters != parameters))
      continue;
    parameters = results.front().parameters;
    add_to_mean(efficiency_curves(results, reference), ++count, mean);
  }
  return mean;
}

void store_derived_files(const RunFolder& run, const RunSummary& summary) {
  const std::vector<MethodSummary>& methods = summary.summary.methods;
  if (!summary.finished || methods.empty()) return;
  if (run.manifest().sweep && !is_intact(run.barycenters()))
    write_barycenters(run.barycenters(), summary.summary);
  // With one method there is nothing to compare, and `report` can still make its curve from the draws.
  const std::string reference = default_reference(run.manifest().plan.method_names());
  if (methods.size() > 1 && summary.summary.find(reference) != nullptr && !fs::exists(run.efficiency())) {
    write_file(run.efficiency(),
               efficiency_csv(efficiency_of(run, reference), summary.summary.parameters.names()), true);
  }
}

FittedModel read_model(const RunFolder& run, const std::string& method, bool with_effect_draws) {
  const Manifest& manifest = run.manifest();
  if (manifest.sweep)
    refuse("'{}' is a sweep, which keeps no effects. Use simulate, then fit.", run.path().string());
  Names finished;
  for (const Method& known : all_methods()) {
    const std::string name(known.name);
    if (known.prepare != nullptr && find_name(manifest.plan.method_names(), name) &&
        fs::exists(run.result(1, name)))
      finished.push_back(name);
  }
  if (finished.empty() || !manifest.recipe) {
    refuse("no sampler of the run '{}' has finished. {}", run.path().string(),
           run.is_settled(1) ? "Fit again with collapsed." : resume_hint(run));
  }
  if (!method.empty() && !find_name(finished, method))
    refuse("the run has no draws from {}. {}", in_quotes(method), suggest(method, finished));
  const bool prefer_cv = finished.front() == "psgld" && find_name(finished, "psgld-cv");
  const Path path = run.result(1, !method.empty() ? method : (prefer_cv ? "psgld-cv" : finished.front()));
  FittedModel model{.recipe = *manifest.recipe,
                    .rare_levels_dropped = !manifest.plan.model.min_counts.empty()};
  try {
    model.fitted = read_result(path);
  } catch (const DamagedFile& error) {
    refuse("{} {}", error.what(), resume_hint(run));
  }
  read_effects(path, with_effect_draws, model);
  if (model.effects.size() != model.recipe.formula.groups.size())
    refuse("'{}' does not match the run's formula.", path.string());
  return model;
}

}  // namespace crosshatch::io
