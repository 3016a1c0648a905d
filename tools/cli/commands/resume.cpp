// crosshatch resume: finish an interrupted fit or sweep.
#include "engine/base/errors.h"
#include "engine/schedule/scheduler.h"
#include "io/run/run_reader.h"
#include "io/system/fingerprint.h"
#include "io/system/machine.h"
#include "tools/cli/commands.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/progress.h"
#include "tools/cli/running.h"

namespace crosshatch::cli {
namespace {

class ResumeCommand final : public Command {
 public:
  ResumeCommand()
      : Command("resume", "Finish an interrupted fit or sweep, with the draws it would have made",
                "resume run") {
    text("run", "", folder_, "The run's folder", Option::kRequired);
    text("--table", "TABLE", table_, "Where a fit's table is now, if it has moved or came from a pipe");
    printing_.add_to(*this);
    add_threads(*this);
  }

  int run() override {
    io::RunWriter writer(io::RunFolder::open(folder_));
    const io::Manifest manifest = writer.folder().manifest();
    set_resumable_run(folder_);
    match_instruction_set(manifest);
    if (manifest.sweep) {
      resume_sweep(writer, *manifest.sweep);
    } else {
      resume_fit(writer, manifest);
    }
    return conclude(writer.folder(), printing_);
  }

 private:
  void resume_sweep(io::RunWriter& writer, const io::ScenarioInput& input) const {
    const io::Manifest& manifest = writer.folder().manifest();
    if (io::fingerprint_of(input.text) != manifest.fingerprint)
      refuse("the scenario in the run's run.json has changed since the run began.");
    ProgressBar progress(printing_.quiet);
    run_sweep(writer, io::scenario_of(input, manifest.plan.model.family), Shard(), progress);
  }

  void resume_fit(io::RunWriter& writer, io::Manifest manifest) const {
    Plan plan = manifest.plan;
    plan.memory_limit = io::available_memory();
    ProgressBar progress(printing_.quiet);
    Scheduler scheduler(plan, writer, progress);
    const std::vector<MethodPlan> methods = scheduler.unsettled(1);
    if (methods.empty()) return;
    if (table_.empty() && !std::filesystem::is_regular_file(manifest.table.path)) {
      refuse("the run read its table from {}, which cannot be read again. Give the same table with --table.",
             manifest.table.path == "-" ? "standard input" : "'" + manifest.table.path + "'");
    }
    const io::TableInput input{table_.empty() ? manifest.table.path : table_, manifest.table.options};
    io::LoadedTable loaded = load_table(input, plan.model);
    if (!manifest.fingerprint.empty() && loaded.fingerprint != manifest.fingerprint) {
      refuse(
          "the table '{}' has changed since the run began. Give the original with --table, or fit again with "
          "--overwrite.",
          input.path);
    }
    const Store store = store_for(std::move(loaded.table), plan, manifest.recipe);
    for (const Fitted& finished : io::read_replication(writer.folder()).results) {
      if (finished.data.observations == store.summary.observations &&
          finished.data.levels == store.summary.levels && finished.parameters == store.parameters)
        continue;
      refuse(
          "the release that began this run misread its table, so new results would not be for the same data "
          "as {}'s. Fit again with --overwrite.",
          finished.method);
    }
    const std::vector<Job> jobs = prepare_all(store, plan, methods);
    if (manifest.fingerprint.empty()) {
      manifest.fingerprint = loaded.fingerprint;
      manifest.recipe = store.recipe;
      pin_settings(jobs, manifest.plan);
      writer.confirm(manifest);
    }
    scheduler.run(jobs);
  }

  std::string folder_;
  std::string table_;
  Printing printing_;
};

}  // namespace

std::unique_ptr<Command> resume_command() { return std::make_unique<ResumeCommand>(); }

}  // namespace crosshatch::cli
