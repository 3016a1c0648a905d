#include "io/operations/compare.h"

#include "engine/base/errors.h"
#include "engine/posterior/convergence.h"
#include "io/run/run_summary.h"

namespace crosshatch::io {
namespace {

std::string response_of(const Model& model) {
  return fmt::format("{} ({}{}{})", model.formula.response_label(), describe(*model.family),
                     model.response_categories.empty() ? "" : ": ", join(model.response_categories));
}

/// How a run's posterior is not the first run's, beyond its response and the names of its parameters.
Names differences(const Manifest& run, const Posterior& ours, const Manifest& first_run,
                  const Posterior& first) {
  Names found;
  if (run.fingerprint != first_run.fingerprint) {
    found.emplace_back("was fitted to another table than the first run");
  } else if (ours.data.observations != first.data.observations || ours.data.levels != first.data.levels) {
    found.push_back(
        fmt::format("uses other rows or levels of the table than the first run: {} rows against {}",
                    with_commas(ours.data.observations), with_commas(first.data.observations)));
  } else if (run.table.options != first_run.table.options) {
    found.emplace_back("read the table with other options than the first run");
  } else if (ours.model->codings != first.model->codings) {
    found.emplace_back("codes or scales its covariates in another way than the first run");
  }
  if (ours.model->formula.offsets != first.model->formula.offsets)
    found.emplace_back("has other offsets than the first run");
  if (ours.model->options.weights != first.model->options.weights)
    found.emplace_back("has other weights than the first run");
  if (const PriorOptions& prior = ours.model->options.prior; prior != first.model->options.prior)
    found.push_back(fmt::format("has another prior than the first run: {}, against {}", describe(prior),
                                describe(first.model->options.prior)));
  return found;
}

std::vector<Posterior> samples_of(const Run& run, const std::string& name) {
  if (run.manifest().sweep) refuse("{} is a sweep, which can only be compared within itself.", name);
  Replication found = run.replication();
  if (!found.damage.empty()) refuse("{} {}", found.damage.front(), run.resume_hint());
  std::erase_if(found.results, [](const Posterior& result) { return !result.has_draws(); });
  if (found.results.empty()) refuse("{} has no finished sampler.", name);
  return found.results;
}

}  // namespace

Summary compare(const std::vector<Run>& runs, const std::string& reference) {
  if (runs.empty()) refuse("there are no runs to compare.");
  if (runs.size() == 1 && runs.front().manifest().sweep)
    return summarise_run(runs.front(), {.reference = reference}).summary;
  std::vector<Posterior> results;
  Names methods;
  Names warnings;
  for (std::size_t r = 0; r < runs.size(); ++r) {
    const std::string name = runs[r].folder() != nullptr ? "'" + runs[r].folder()->path().string() + "'"
                                                         : fmt::format("Run {}", r + 1);
    for (const Posterior& result : samples_of(runs[r], name))
      methods.push_back(results.emplace_back(result).method);
    const std::string response = response_of(*results.back().model);
    if (const std::string first = response_of(*results.front().model); response != first)
      refuse("{} models {}, but the first run models {}, so they cannot be compared.", name, response, first);
    for (const std::string& difference :
         differences(runs[r].manifest(), results.back(), runs.front().manifest(), results.front()))
      warnings.push_back(fmt::format("{} {}.", name, difference));
  }
  const std::string exact = default_reference(methods);
  Summary summary = summarise(
      results, {.reference = !reference.empty() ? reference : (exact.empty() ? methods.front() : exact)});
  summary.warnings.insert(summary.warnings.end(), warnings.begin(), warnings.end());
  warn_of_convergence(summary);
  warn_of_distance(summary);
  return summary;
}

}  // namespace crosshatch::io
