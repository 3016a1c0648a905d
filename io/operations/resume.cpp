#include "io/operations/resume.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "io/operations/fit.h"
#include "io/operations/sweep.h"
#include "kernels/instruction_set.h"

namespace crosshatch::io {

namespace {

/// Aims only rise, so the verdicts that checkpoints rest on still hold.
Plan lengthened(Plan plan, const ResumeRequest& request) {
  for (MethodPlan& method : plan.methods) {
    MethodOptions& options = method.options;
    if (find_method(method.name).estimate != nullptr) continue;
    if (!options.target_ess && request.target_ess && options.draws) {
      options.max_warmup =
          default_max_warmup({0, options.warmup.value_or(0), *options.draws, options.thin.value_or(1)});
    }
    options.target_ess = std::max(options.target_ess, request.target_ess);
    if (options.target_ess) options.max_draws = std::max(options.max_draws, request.max_draws);
  }
  if (request.max_draws && std::ranges::none_of(plan.methods, [](const MethodPlan& method) {
        return method.options.target_ess.has_value();
      }))
    refuse("the run has a fixed length, so ⟦max_draws⟧ needs ⟦target_ess⟧.");
  validate(plan);
  return plan;
}

}  // namespace

void ResumeRequest::declare(OptionList& list) {
  list.count("target_ess", target_ess, 1, kMaxIterations,
             "Lengthen the run, finished or not, until it has this bulk ESS");
  list.count("max_draws", max_draws, 1, kMaxIterations, "Draws for each chain at which that gives up");
}

Run resume(const Path& folder, const TableSource& table, const ResumeRequest& request, Observer& observer) {
  const RunFolder existing = RunFolder::open(folder);
  Manifest manifest = existing.manifest();
  manifest.plan = lengthened(manifest.plan, request);
  RunWriter writer = RunWriter::resume(existing, manifest);
  observer.resumable(folder);
  match_instruction_set(manifest, observer);
  if (manifest.sweep) {
    resume_sweep(writer, observer);
  } else {
    resume_fit(writer, table, observer);
  }
  return Run(writer.folder());
}

void match_instruction_set(const Manifest& manifest, Observer& observer) {
  const std::string& wanted = manifest.instruction_set;
  if (wanted == kernels::active_instruction_set() ||
      (observer.owns_process() && kernels::select_instruction_set(wanted)))
    return;
  observer.warn(
      {fmt::format("The run began with {}, and goes on with {}. The remaining draws are valid, but not bit "
                   "for bit those of an uninterrupted run.",
                   wanted, kernels::active_instruction_set())});
}

}  // namespace crosshatch::io
