// crosshatch summary: print a saved run's tables.
#include <system_error>

#include "io/run/run_reader.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

class SummaryCommand final : public Command {
 public:
  SummaryCommand()
      : Command("summary", "Print a saved run's tables, or those of its finished part",
                "summary run --format latex") {
    text("run", "", folder_, "The folder of a fit or a sweep", Option::kRequired);
    text("--reference", "METHOD", reference_, "Measure W2 to this method (default: collapsed, or gibbs)");
    printing_.add_to(*this);
    add_threads(*this);
  }

  int run() override {
    const io::RunFolder folder = io::RunFolder::open(folder_);
    const io::RunSummary result = io::summarise_run(folder, {.reference = reference_});
    printing_.print(result.summary);
    try {
      io::store_derived_files(folder, result);
    } catch (const std::system_error& error) {
      Messages::warn({error.what()});  // a read-only run can still be summarised
    }
    return 0;
  }

 private:
  std::string folder_;
  std::string reference_;
  Printing printing_;
};

}  // namespace

std::unique_ptr<Command> summary_command() { return std::make_unique<SummaryCommand>(); }

}  // namespace crosshatch::cli
