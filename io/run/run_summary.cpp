#include "io/run/run_summary.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/posterior/convergence.h"
#include "engine/study/sweep_summary.h"
#include "io/run/result_file.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

Names failures_of(const Replication& replication, const std::string& where) {
  Names failures;
  for (const auto& [method, reason] : replication.failures)
    failures.push_back(
        fmt::format("{} failed{}: {}{}", method, where, reason, reason.ends_with('.') ? "" : "."));
  return failures;
}

RunSummary summarise_fit(const Run& run, const SummaryOptions& options) {
  const Replication stored = run.replication();
  if (stored.results.empty() && !stored.damage.empty())
    refuse("{} {}", join(stored.damage, " "), run.resume_hint());
  RunSummary result{summarise(stored.results, options), stored.settled, failures_of(stored, "")};
  Summary& summary = result.summary;
  if (summary.methods.empty() && !result.finished)
    refuse("no method of {} has finished yet. {}", run.name(), run.resume_hint());
  warn_of_convergence(summary);
  warn_of_distance(summary);
  summary.warnings.insert(summary.warnings.end(), result.failures.begin(), result.failures.end());
  summary.warnings.insert(summary.warnings.end(), stored.damage.begin(), stored.damage.end());
  if (result.finished) return result;
  const Plan& plan = run.manifest().plan;
  const auto is_final = [&](const Posterior& made) {
    return !falls_short(made, plan.options_of(made.method));
  };
  summary.warnings.push_back(fmt::format("Only {} of the run's {} methods have finished. {}",
                                         std::ranges::count_if(stored.results, is_final), plan.methods.size(),
                                         run.resume_hint()));
  return result;
}

RunSummary summarise_sweep(const Run& run, const ScenarioInput& input, SummaryOptions options) {
  constexpr std::size_t kFailuresShown = 5;
  options.keep_distributions = true;
  SweepAccumulator accumulator(scenario_of(input, run.manifest().plan.model).truth());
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
    const Replication stored = run.replication(static_cast<std::uint32_t>(index + 1));
    part = {failures_of(stored, fmt::format(" in replication {}", index + 1)), stored.damage, stored.settled};
    if (part.settled && part.failures.empty()) part.summary = summarise(stored.results, options);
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
                                   counts.planned, run.resume_hint()));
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

RunSummary summarise_run(const Run& run, const SummaryOptions& options) {
  const auto& sweep = run.manifest().sweep;
  return sweep ? summarise_sweep(run, *sweep, options) : summarise_fit(run, options);
}

std::vector<EfficiencyCurve> efficiency_of(const Run& run, const std::string& reference) {
  constexpr int kReplications = 10;
  if (!run.manifest().sweep) return efficiency_curves(run.replication().results, reference);
  std::vector<EfficiencyCurve> mean;
  ParameterLayout layout;
  int count = 0;
  for (std::uint32_t replication = 1; replication <= run.manifest().replications() && count < kReplications;
       ++replication) {
    const std::vector<Posterior> results = run.replication(replication).results;
    if (results.size() < run.manifest().plan.methods.size() ||
        (count > 0 && results.front().layout != layout))
      continue;
    layout = results.front().layout;
    add_to_mean(efficiency_curves(results, reference), ++count, mean);
  }
  return mean;
}

void store_derived_files(const Run& run, const RunSummary& summary) {
  const std::vector<MethodSummary>& methods = summary.summary.methods;
  const RunFolder* folder = run.folder();
  if (folder == nullptr || !summary.finished || methods.empty()) return;
  if (run.manifest().sweep && !is_intact(folder->barycenters()))
    write_barycenters(folder->barycenters(), summary.summary);
  // With one method there is nothing to compare, and `report` can still make its curve from the draws.
  const std::string reference = default_reference(run.manifest().plan.method_names());
  if (methods.size() > 1 && summary.summary.find(reference) != nullptr && !exists(folder->efficiency())) {
    write_file(folder->efficiency(),
               efficiency_csv(efficiency_of(run, reference), summary.summary.layout.names()), true);
  }
}

}  // namespace crosshatch::io
