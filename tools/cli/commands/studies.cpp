// simulate, scenario and sweep.
#include <fmt/format.h>

#include "io/operations/make_data.h"
#include "io/operations/sweep.h"
#include "tools/cli/command.h"

namespace crosshatch::cli {
namespace {

class SimulateCommand final : public Command {
 public:
  SimulateCommand()
      : Command("simulate", "Write one simulated data set as CSV", "simulate missing-90 -o ratings.csv") {
    takes_scenario(request_.scenario.name);
    request_.declare(*this);
    file_.declare(*this);
    takes_threads();
    takes_quiet();
  }

  int run() override {
    const ModelOptions model = io::simulate(request_, file_);
    const std::string family = (model.family == ModelOptions().family ? "" : " --family " + model.family) +
                               (model.link.empty() ? "" : " --link " + model.link);
    if (!file_.path.empty() && file_.path != "-")
      console.note(fmt::format("To fit it: crosshatch fit {} -f '{}'{}", shell_word(file_.path),
                               model.formula, family));
    return 0;
  }

 private:
  io::SimulateRequest request_;
  io::FileChoice file_;
};

class ScenarioCommand final : public Command {
 public:
  ScenarioCommand()
      : Command("scenario", "List the built-in scenarios, or print one as a start for your own",
                "scenario uneven > mine.toml") {
    text("name", "", name_, "A built-in scenario, or a TOML file to check", io::Option::kOptionalArgument);
  }

  int run() override {
    console.print(io::describe_scenario(name_));
    return 0;
  }

 private:
  std::string name_;
};

class SweepCommand final : public Command {
 public:
  SweepCommand()
      : Command("sweep", "Simulate and fit many times",
                "sweep missing-90 --replications 100 -m psgld,collapsed,mom -o run") {
    takes_scenario(request_.scenario.name);
    text("shard", "K/N|auto", shard_, "Run share K, from 0, of N; auto takes it from MPI or Slurm");
    request_.declare(*this);
    takes_format();
    takes_threads();
    takes_instruction_set();
  }

  int run() override {
    if (!shard_.empty()) return run_shard(io::parse_shard(shard_));
    return conclude_new(io::sweep(request_, console), !request_.destination.folder->empty());
  }

 private:
  int run_shard(const io::Shard& shard) {
    console.shows_progress = shard.count == 1 && !shard.takes_any;
    const io::ShardResult result = io::sweep_shard(request_, shard, console);
    if (console.format != "text") conclude(result.run);
    if (!result.failed.empty()) console.warn({fmt::format("These failed: {}.", join_some(result.failed))});
    const std::string done = shard.takes_any ? "This task has taken every replication that was left, and"
                                             : fmt::format("Shard {} of {}", shard.index, shard.count);
    console.note(fmt::format("{} is done. When all are: crosshatch summary {}", done,
                             shell_word(*request_.destination.folder)));
    return result.failed.empty() ? 0 : 1;
  }

  io::SweepRequest request_{.destination = {.folder = ""}};
  std::string shard_;
};

}  // namespace

void add_study_commands(Commands& commands) {
  commands.push_back(std::make_unique<SimulateCommand>());
  commands.push_back(std::make_unique<ScenarioCommand>());
  commands.push_back(std::make_unique<SweepCommand>());
}

}  // namespace crosshatch::cli
