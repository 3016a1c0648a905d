// crosshatch sweep: simulate and fit many times.
#include "engine/base/errors.h"
#include "engine/simulation/simulation.h"
#include "io/system/fingerprint.h"
#include "kernels/instruction_set.h"
#include "tools/cli/commands.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/progress.h"
#include "tools/cli/running.h"

namespace crosshatch::cli {
namespace {

/// Sets the methods up on real replications, so that a plan which cannot work is refused at once. One data
/// set may fail by chance, so it takes a few failures to refuse.
void rehearse(const Scenario& scenario, std::uint32_t replications, Plan& plan) {
  constexpr std::uint32_t kAttempts = 5;
  require_memory(replication_bytes(scenario, plan), plan.memory_limit, "one replication",
                 "Use a smaller scenario or --scale.");
  for (std::uint32_t replication = 1;; ++replication) {
    try {
      const Store store = store_for(Simulation(scenario, plan.seed, replication).table(), plan);
      return pin_settings(prepare_all(store, plan, plan.methods, replication), plan);
    } catch (const MethodError&) {
      return;  // the sweep will record it
    } catch (const InputError&) {
      if (replication == std::min(kAttempts, replications)) throw;
    }
  }
}

class SweepCommand final : public Command {
 public:
  SweepCommand()
      : Command("sweep", "Simulate and fit many times",
                "sweep missing-90 --replications 100 -m psgld,collapsed,mom -o run") {
    scenario_.add_to(*this);
    count("--replications", replications_, 1, 1'000'000, "Data sets (default: the scenario's)");
    list("-m,--methods", "A,B,...", sampling_.methods,
         "Any of fit's, mom and reml (default: the scenario's)");
    text("--shard", "K/N|auto", shard_, "Run share K, from 0, of N; auto takes it from MPI or Slurm");
    destination_.add_to(*this);
    printing_.add_to(*this);
    sampling_.add_to(*this);
  }

  int run() override {
    auto [input, scenario] = scenario_.load();
    input.replications = replications_.value_or(input.replications);
    io::Manifest manifest{.instruction_set = kernels::active_instruction_set(),
                          .plan = {.model = scenario.model(),
                                   .prior = scenario.prior,
                                   .methods = scenario.methods,
                                   .effect_draws = 0},
                          .fingerprint = io::fingerprint_of(input.text),
                          .sweep = input};
    sampling_.apply(manifest.plan);
    return shard_.empty() ? run_whole(scenario, manifest) : run_shard(scenario, manifest);
  }

 private:
  int run_whole(const Scenario& scenario, io::Manifest& manifest) const {
    const auto writer = destination_.start(manifest);
    rehearse(scenario, manifest.replications(), manifest.plan);
    writer->confirm(manifest);
    set_resumable_run(writer->folder().path());
    run_share(*writer, scenario, Shard());
    const int status = conclude(writer->folder(), printing_);
    Messages{.quiet = printing_.quiet && !destination_.folder.empty()}.note("The run is in " +
                                                                            writer->folder().path().string());
    return status;
  }

  int run_shard(const Scenario& scenario, io::Manifest& manifest) const {
    const Shard shard = parse_shard(shard_);
    if (destination_.folder.empty()) refuse("--shard needs -o, so that all shards write one folder.");
    if (destination_.overwrite)
      refuse("--overwrite cannot go with --shard: one shard would remove another's work. Use a new folder.");
    rehearse(scenario, manifest.replications(), manifest.plan);
    const auto writer = destination_.start(manifest, true);
    const io::RunFolder& folder = writer->folder();
    match_instruction_set(io::RunFolder::open(folder.path()).manifest());
    const std::size_t held = run_share(*writer, scenario, shard);
    Names failed;
    for (const std::uint32_t replication : shard.share_of(manifest.replications())) {
      for (const std::string& method : manifest.plan.method_names()) {
        if (exists(folder.failure(replication, method)))
          failed.push_back(fmt::format("{} in replication {}", method, replication));
      }
    }
    if (printing_.format != "text") conclude(folder, printing_);
    if (!failed.empty()) Messages::warn({fmt::format("These failed: {}.", join_some(failed))});
    if (held > 0 && !shard.takes_any)
      Messages::warn({fmt::format("Another process was running {} of this shard's replications.", held)});
    const std::string done = shard.takes_any ? "This task has taken every replication that was left, and"
                                             : fmt::format("Shard {} of {}", shard.index, shard.count);
    printing_.note(fmt::format("{} is done. When all are: crosshatch summary {}", done,
                               shell_word(destination_.folder)));
    return failed.empty() ? 0 : 1;
  }

  std::size_t run_share(io::RunWriter& writer, const Scenario& scenario, const Shard& shard) const {
    ProgressBar progress(printing_.quiet || shard.count > 1 || shard.takes_any);
    return run_sweep(writer, scenario, shard, progress);
  }

  ScenarioFlags scenario_;
  Count replications_;
  std::string shard_;
  SamplingFlags sampling_;
  Destination destination_;
  Printing printing_;
};

}  // namespace

std::unique_ptr<Command> sweep_command() { return std::make_unique<SweepCommand>(); }

}  // namespace crosshatch::cli
