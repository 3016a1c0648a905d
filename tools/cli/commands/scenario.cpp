// crosshatch scenario: list the built-in scenarios, or print one.
#include <fmt/format.h>

#include "io/scenario/scenario_file.h"
#include "io/system/text_output.h"
#include "tools/cli/commands.h"

namespace crosshatch::cli {
namespace {

class ScenarioCommand final : public Command {
 public:
  ScenarioCommand()
      : Command("scenario", "List the built-in scenarios, or print one as a start for your own",
                "scenario uneven > mine.toml") {
    text("name", "", name_, "A built-in scenario, or a TOML file to check");
  }

  int run() override {
    if (!name_.empty()) {
      const std::string toml = io::scenario_text(name_);
      io::parse_scenario(toml, name_);
      io::print(toml);
      return 0;
    }
    for (const std::string& known : io::built_in_scenarios()) {
      const std::string toml = io::scenario_text(known);
      io::print(fmt::format("{:16}{}\n", known, toml.substr(2, toml.find('\n') - 2)));
    }
    return 0;
  }

 private:
  std::string name_;
};

}  // namespace

std::unique_ptr<Command> scenario_command() { return std::make_unique<ScenarioCommand>(); }

}  // namespace crosshatch::cli
