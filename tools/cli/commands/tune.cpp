// crosshatch tune: the grid search for step sizes.
#include "engine/base/errors.h"
#include "io/report/tuning_file.h"
#include "io/run/safe_output.h"
#include "io/system/text_output.h"
#include "tools/cli/commands.h"
#include "tools/cli/progress.h"
#include "tools/cli/running.h"

namespace crosshatch::cli {
namespace {

class TuneCommand final : public Command {
 public:
  TuneCommand()
      : Command(
            "tune", "Search a grid for the step sizes that come closest to an exact sampler",
            "tune ratings.csv -f 'y ~ x1 + (1|row) + (1|col)' -m psgld -o steps.json\n"
            "  crosshatch fit ratings.csv -f 'y ~ x1 + (1|row) + (1|col)' -m psgld --step-size steps.json") {
    add_model(*this, table_, plan_.model);
    choice("-m,--methods", {"psgld", "sgld"}, method_, "The method to tune (default psgld)");
    list("--grid", "A,B,...", grid_, "Multiples of the automatic step sizes (default 0.01,0.03,0.1,0.3,1)");
    text("-o,--output", "FILE", path_, "Save the result, for --step-size");
    flag("--overwrite", overwrite_, "Replace the file if it exists");
    flag("--json", json_, "Print what -o saves");
    messages_.add_to(*this);
    sampling_.add_to(*this);
    add_table_options(*this, table_.options);
  }

  int run() override {
    if (!sampling_.settings.step_size.empty())
      refuse("tune chooses the step sizes. Use --grid to say where it looks.");
    plan_.methods = {{.name = method_}};
    plan_.effect_draws = 0;
    sampling_.apply(plan_);
    Vector multipliers;
    for (const std::string& entry : grid_) {
      if (multipliers.emplace_back(parse_number("--grid", entry)) <= 0)
        refuse("--grid takes positive numbers.");
    }
    std::optional<io::TextOutput> file;
    if (!path_.empty()) file.emplace(io::safe_output(path_, {table_.path}), overwrite_);
    const Tuning tuning = search(multipliers);
    if (file) {
      file->write(io::tuning_json(tuning, method_));
      file->finish();
    }
    io::print(json_ ? io::tuning_json(tuning, method_) : io::tuning_text(tuning));
    if (file) messages_.note("To use them: --step-size " + shell_word(path_));
    return 0;
  }

 private:
  [[nodiscard]] Tuning search(const Vector& multipliers) const {
    ProgressBar progress(messages_.quiet);
    return tune(load_table(table_, plan_.model).table, plan_, multipliers, progress);
  }

  io::TableInput table_;
  Plan plan_;
  std::string method_ = "psgld";
  Names grid_{"0.01", "0.03", "0.1", "0.3", "1"};
  std::string path_;
  bool overwrite_ = false;
  bool json_ = false;
  SamplingFlags sampling_;
  Messages messages_;
};

}  // namespace

std::unique_ptr<Command> tune_command() { return std::make_unique<TuneCommand>(); }

}  // namespace crosshatch::cli
