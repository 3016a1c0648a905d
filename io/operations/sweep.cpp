#include "io/operations/sweep.h"

#include "engine/base/errors.h"
#include "engine/study/study.h"
#include "io/operations/resume.h"
#include "io/run/reservation.h"
#include "io/scenario/scenario_file.h"
#include "io/system/fingerprint.h"
#include "io/system/machine.h"
#include "kernels/instruction_set.h"

namespace crosshatch::io {
namespace {

std::pair<Manifest, Scenario> planned(const SweepRequest& request, Observer& observer) {
  auto [input, scenario] = request.scenario.load();
  input.replications = request.replications.value_or(input.replications);
  const Plan plan{.model = scenario.model(), .methods = scenario.methods, .effect_draws = 0};
  return {{.instruction_set = kernels::active_instruction_set(),
           .plan = request.sampling.applied_to(plan, observer),
           .fingerprint = fingerprint_of(input.text),
           .sweep = input},
          scenario};
}

/// Pins the manifest's settings.
Study rehearse(const Scenario& scenario, Manifest& manifest) {
  Study study = Study::rehearsed(scenario, manifest.plan, manifest.replications());
  manifest.plan = study.plan();
  return study;
}

/// A sweep that an earlier release began keeps that release's defaults and built-in scenario. Whatever the
/// request does say stays in the manifest, for the writer to compare.
std::optional<Study> continued(const Path& path, const SweepRequest& request, Manifest& manifest,
                               Observer& observer) {
  if (!exists(RunFolder::manifest_in(path))) return std::nullopt;
  const Manifest stored = RunFolder::open(path).manifest();
  if (!stored.sweep || stored.program_version == manifest.program_version) return std::nullopt;
  if (find_name(built_in_scenarios(), manifest.sweep->name)) {
    manifest.sweep->text = stored.sweep->text;
    manifest.fingerprint = stored.fingerprint;
  }
  manifest.plan.methods = request.sampling.applied_to(stored.plan, observer).methods;
  return Study(scenario_of(*manifest.sweep, manifest.plan.model), manifest.plan);
}

}  // namespace

void SweepRequest::declare(OptionList& list) {
  scenario.declare(list);
  list.count("replications", replications, 1, 1'000'000, "Data sets (default: the scenario's)");
  list.list("m,methods", "A,B,...", sampling.methods, "Any of fit's, mom and reml (default: the scenario's)");
  destination.declare(list);
  sampling.declare(list);
}

Run sweep(const SweepRequest& request, Observer& observer) {
  auto [manifest, scenario] = planned(request, observer);
  const std::vector<std::uint32_t> all = Shard().share_of(manifest.replications());
  if (!request.destination.folder) {
    const auto memory = std::make_shared<MemoryOutput>();
    rehearse(scenario, manifest).run(all, *memory, observer);
    return {manifest, memory};
  }
  Reservation reservation(*request.destination.folder, manifest, request.destination.overwrite);
  if (reservation.is_resumable()) observer.resumable(reservation.path());
  Study study = rehearse(scenario, manifest);
  RunWriter writer = std::move(reservation).confirm(manifest);
  observer.resumable(writer.folder().path());
  std::move(study).run(all, writer, observer);
  return Run(writer.folder());
}

ShardResult sweep_shard(const SweepRequest& request, const Shard& shard, Observer& observer) {
  const Path path = request.destination.folder.value_or("");
  if (path.empty()) refuse("⟦shard⟧ needs ⟦output⟧, so that all shards write one folder.");
  if (request.destination.overwrite)
    refuse("⟦overwrite⟧ cannot go with ⟦shard⟧: one shard would remove another's work. Use a new folder.");
  auto [manifest, scenario] = planned(request, observer);
  std::optional<Study> earlier = continued(path, request, manifest, observer);
  Study study = earlier ? std::move(*earlier) : rehearse(scenario, manifest);
  RunWriter writer = RunWriter::join(path, manifest);
  observer.resumable(path);
  match_instruction_set(writer.folder().manifest(), observer);
  const std::vector<std::uint32_t> share = shard.share_of(manifest.replications());
  if (const std::size_t held = std::move(study).run(share, writer, observer); held > 0 && !shard.takes_any)
    observer.warn({fmt::format("Another process was running {} of this shard's replications.", held)});

  ShardResult result{Run(writer.folder())};
  for (const std::uint32_t replication : share) {
    for (const std::string& method : manifest.plan.method_names()) {
      if (exists(writer.folder().failure(replication, method)))
        result.failed.push_back(fmt::format("{} in replication {}", method, replication));
    }
  }
  return result;
}

void resume_sweep(RunWriter& writer, Observer& observer) {
  Manifest manifest = writer.folder().manifest();
  if (fingerprint_of(manifest.sweep->text) != manifest.fingerprint)
    refuse("the scenario in the run's run.json has changed since the run began.");
  writer.store_manifest(manifest);
  manifest.plan.memory_limit = available_memory();
  Study(scenario_of(*manifest.sweep, manifest.plan.model), manifest.plan)
      .run(Shard().share_of(manifest.replications()), writer, observer);
}

}  // namespace crosshatch::io
