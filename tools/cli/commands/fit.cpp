// crosshatch fit: sample the posterior of a table.
#include "engine/schedule/scheduler.h"
#include "kernels/instruction_set.h"
#include "tools/cli/commands.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/progress.h"
#include "tools/cli/running.h"

namespace crosshatch::cli {
namespace {

class FitCommand final : public Command {
 public:
  FitCommand()
      : Command("fit", "Sample the posterior of a model for a table",
                "fit ratings.csv -f 'rating ~ age + (1|user) + (1|item)' -m psgld,collapsed -o run") {
    add_model(*this, table_, plan_.model);
    list("-m,--methods", "A,B,...", sampling_.methods, "collapsed (default), gibbs, psgld, psgld-cv, sgld");
    count("--effect-draws", plan_.effect_draws, 0, kMaxIterations,
          "Draws of all effects kept for each chain (default: 128 in all; 0: no effects)");
    destination_.add_to(*this);
    printing_.add_to(*this);
    sampling_.add_to(*this);
    add_table_options(*this, table_.options);
  }

  int run() override {
    plan_.methods = {{.name = "collapsed"}};
    sampling_.apply(plan_);
    io::Manifest manifest{
        .instruction_set = kernels::active_instruction_set(), .plan = plan_, .table = table_};
    if (table_.path != "-") manifest.table.path = std::filesystem::absolute(table_.path);
    const auto writer = destination_.start(manifest);
    sample(manifest, *writer);
    const int status = conclude(writer->folder(), printing_);
    // The user needs the name of a folder that they did not choose.
    Messages{.quiet = printing_.quiet && !destination_.folder.empty()}.note("The run is in " +
                                                                            writer->folder().path().string());
    return status;
  }

 private:
  void sample(io::Manifest& manifest, io::RunWriter& writer) {
    io::LoadedTable loaded = load_table(table_, plan_.model);
    const Store store = store_for(std::move(loaded.table), plan_);
    const std::vector<Job> jobs = prepare_all(store, plan_, plan_.methods);
    printing_.warn_early(store.warnings);
    manifest.fingerprint = loaded.fingerprint;
    manifest.recipe = store.recipe;
    pin_settings(jobs, manifest.plan);
    writer.confirm(manifest);
    set_resumable_run(writer.folder().path());
    ProgressBar progress(printing_.quiet);
    Scheduler(plan_, writer, progress).run(jobs);
  }

  io::TableInput table_;
  Plan plan_;
  SamplingFlags sampling_;
  Destination destination_;
  Printing printing_;
};

}  // namespace

std::unique_ptr<Command> fit_command() { return std::make_unique<FitCommand>(); }

}  // namespace crosshatch::cli
