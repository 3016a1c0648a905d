// crosshatch simulate: write one simulated data set.
#include "io/run/safe_output.h"
#include "io/system/machine.h"
#include "io/table/csv.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

class SimulateCommand final : public Command {
 public:
  SimulateCommand()
      : Command("simulate", "Write one simulated data set as CSV", "simulate missing-90 -o ratings.csv") {
    scenario_.add_to(*this);
    text("-o,--output", "TABLE", path_, "The file to write (default: standard output)");
    flag("--overwrite", overwrite_, "Replace the file if it exists");
    add_seed(*this, seed_);
    count("--replication", replication_, 1, 1'000'000,
          "Make the data of this replication of a sweep (default 1)");
    add_threads(*this);
    messages_.add_to(*this);
  }

  int run() override {
    const Scenario scenario = scenario_.load().second;
    require_memory(40 * static_cast<double>(scenario.rows + scenario.columns) +
                       (scenario.cut_quantiles.empty() ? 0 : 24 * scenario.expected_ratings()),
                   io::available_memory(), "simulating this scenario", "Use a smaller --scale.");
    io::TextOutput output(io::safe_output(path_, {scenario_.name}), overwrite_);
    io::write_simulation(scenario, Simulation(scenario, seed_, replication_), output);
    output.finish();
    const std::string family =
        scenario.family == Family::kGaussian ? "" : " --family " + family_name(scenario.family);
    if (!path_.empty() && path_ != "-")
      messages_.note("To fit it: crosshatch fit " + shell_word(path_) + " -f '" + scenario.model().formula +
                     "'" + family);
    return 0;
  }

 private:
  ScenarioFlags scenario_;
  std::string path_;
  bool overwrite_ = false;
  std::uint64_t seed_ = 1;
  std::uint32_t replication_ = 1;
  Messages messages_;
};

}  // namespace

std::unique_ptr<Command> simulate_command() { return std::make_unique<SimulateCommand>(); }

}  // namespace crosshatch::cli
