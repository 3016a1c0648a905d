#include "tools/cli/running.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/schedule/scheduler.h"
#include "engine/simulation/simulation.h"
#include "io/run/run_reader.h"
#include "io/system/machine.h"
#include "kernels/instruction_set.h"
#include "tools/cli/interrupt.h"

namespace crosshatch::cli {

io::LoadedTable load_table(const io::TableInput& input, const ModelOptions& model) {
  return io::read_table(input.path, required_columns(parse_formula(model.formula), model.family),
                        input.options, {.memory = io::available_memory()});
}

void Destination::add_to(Command& command) {
  command.text("-o,--output", "RUN", folder, "The run's folder (default: run-1, run-2, ...)");
  command.flag("--overwrite", overwrite, "Replace a run that is already there");
}

std::unique_ptr<io::RunWriter> Destination::start(const io::Manifest& manifest, bool shard) const {
  using Start = io::RunWriter::Start;
  auto writer = std::make_unique<io::RunWriter>(
      folder, manifest, shard ? Start::kShard : (overwrite ? Start::kOverwrite : Start::kNew));
  if (writer->is_resumable()) set_resumable_run(writer->folder().path());
  return writer;
}

void pin_settings(const std::vector<Job>& jobs, Plan& plan) {
  for (const Job& job : jobs) {
    if (job.estimate || job.failure) continue;
    const RunLength& length = job.sampler.length;
    const MethodOptions chosen =
        overridden(job.sampler.settings, {length.chains, length.warmup, length.draws, length.thin});
    for (MethodPlan& method : plan.methods) {
      if (method.name == job.method) method.options = overridden(chosen, method.options);
    }
  }
}

void match_instruction_set(const io::Manifest& manifest) {
  if (kernels::select_instruction_set(manifest.instruction_set)) return;
  Messages::warn(
      {fmt::format("The run began with {}, which this machine lacks. The remaining draws are valid, but not "
                   "bit for bit those "
                   "of an uninterrupted run.",
                   manifest.instruction_set)});
}

std::size_t run_sweep(io::RunWriter& writer, const Scenario& scenario, const Shard& shard, Monitor& monitor) {
  Plan plan = writer.folder().manifest().plan;
  plan.memory_limit = io::available_memory();
  const double affordable = std::clamp(plan.memory_limit / replication_bytes(scenario, plan), 1.0,
                                       static_cast<double>(current_threads()));
  const auto simulate = [&](std::uint32_t replication) {
    return Simulation(scenario, plan.seed, replication).table();
  };
  return Scheduler(plan, writer, monitor)
      .sweep(shard.share_of(writer.folder().manifest().replications()), simulate,
             static_cast<std::size_t>(affordable));
}

int conclude(const io::RunFolder& run, const Printing& printing) {
  const io::RunSummary result = io::summarise_run(run);
  printing.print(result.summary);
  io::store_derived_files(run, result);
  return result.failures.empty() ? 0 : 1;
}

}  // namespace crosshatch::cli
