// fit, estimate and resume.
#include "io/operations/fit.h"
#include "io/operations/resume.h"
#include "tools/cli/command.h"

namespace crosshatch::cli {
namespace {

class FitCommand final : public Command {
 public:
  FitCommand()
      : Command("fit", "Sample the posterior of a model for a table",
                "fit ratings.csv -f 'rating ~ age + (1|user) + (1|item)' -m psgld,collapsed -o run") {
    takes_table(table_);
    request_.declare(*this);
    takes_format();
    takes_threads();
    takes_instruction_set();
    table_.declare(*this);
  }

  int run() override {
    return conclude_new(io::fit(table_, request_, console), !request_.destination.folder->empty());
  }

 private:
  io::TableSource table_;
  io::FitRequest request_{.destination = {.folder = ""}};
};

class EstimateCommand final : public Command {
 public:
  EstimateCommand()
      : Command("estimate", "Point estimates with standard errors",
                "estimate ratings.csv -f 'rating ~ age + (1|user) + (1|item)' -m reml") {
    takes_table(table_);
    request_.declare(*this);
    takes_format();
    takes_threads();
    table_.declare(*this);
  }

  int run() override {
    console.print(io::estimate(table_, request_));
    return 0;
  }

 private:
  io::TableSource table_;
  io::EstimateRequest request_;
};

class ResumeCommand final : public Command {
 public:
  ResumeCommand()
      : Command("resume", "Finish an interrupted fit or sweep, or lengthen a finished one", "resume run") {
    takes_run(folder_, "The run's folder");
    text("table", "TABLE", table_.path, "Where a fit's table is now, if it has moved or came from a pipe");
    request_.declare(*this);
    takes_format();
    takes_threads();
  }

  int run() override { return conclude(io::resume(folder_, table_, request_, console)); }

 private:
  std::string folder_;
  io::TableSource table_;
  io::ResumeRequest request_;
};

}  // namespace

void add_fitting_commands(Commands& commands) {
  commands.push_back(std::make_unique<FitCommand>());
  commands.push_back(std::make_unique<EstimateCommand>());
  commands.push_back(std::make_unique<ResumeCommand>());
}

}  // namespace crosshatch::cli
