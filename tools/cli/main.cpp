// Parses the command line, runs one command, and turns failures into messages and exit statuses.
#include <CLI/CLI.hpp>
#include <cstdio>

#include "engine/base/errors.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "io/system/file.h"
#include "io/system/machine.h"
#include "tools/cli/commands.h"
#include "tools/cli/interrupt.h"

namespace crosshatch::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;

void declare(const Option& option, CLI::App& app) {
  if (option.kind == Option::kFlag) {
    app.add_flag_callback(option.names, [&option] { option.take(""); }, option.help)->group(option.group);
    return;
  }
  const auto take_all = [&option](const CLI::results_t& values) {
    for (const std::string& value : values) option.take(value);
    return true;
  };
  const bool positional = !option.names.starts_with('-');
  CLI::Option* added = app.add_option(option.names, take_all, option.help)->group(option.group);
  added->option_text(option.kind == Option::kRequired && !positional ? option.placeholder + " (required)"
                                                                     : option.placeholder + " ");
  added->required(option.kind == Option::kRequired || (positional && option.kind == Option::kRepeated));
  added->multi_option_policy(option.kind == Option::kRepeated ? CLI::MultiOptionPolicy::TakeAll
                                                              : CLI::MultiOptionPolicy::TakeLast);
  if (positional && option.kind == Option::kRepeated) added->expected(1, -1)->allow_extra_args();
}

/// Names the nearest command or option, where the library would only say that something is unexpected.
void check_spelling(const CLI::App& app, const Names& commands) {
  if (app.get_subcommands().empty()) {
    if (!app.remaining().empty())
      refuse("unknown command {}. {}", in_quotes(app.remaining().front()),
             suggest(app.remaining().front(), commands));
    return;
  }
  const CLI::App& command = *app.get_subcommands().front();
  Names known;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
  }
  for (const std::string& word : command.remaining()) {
    if (word.starts_with("--"))
      refuse("{} has no option {}. {}", command.get_name(), in_quotes(word),
             suggest(word.substr(0, word.find('=')), known));
  }
}

int run(int argc, char** argv) {
  CLI::App app("Bayesian inference for large crossed mixed effects models.", "crosshatch");
  app.set_version_flag("--version", "crosshatch " CROSSHATCH_VERSION);
  app.footer(
      "Example:\n  crosshatch fit ratings.csv -f 'rating ~ age + (1|user) + (1|item)' -o run\n\nEach command "
      "has its own --help.");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(32);
  std::vector<std::unique_ptr<Command>> commands;
  Names names;
  for (const auto make : {fit_command, estimate_command, summary_command, compare_command, effects_command,
                          predict_command, report_command, simulate_command, scenario_command, sweep_command,
                          resume_command, tune_command, movielens_command, throughput_command}) {
    const Command& command = *commands.emplace_back(make());
    names.push_back(command.name);
    CLI::App* parser = app.add_subcommand(command.name, command.purpose)
                           ->footer("Example:\n  crosshatch " + command.example);
    if (argc < 2 || command.name != argv[1]) continue;
    for (const Option& option : command.options) declare(option, *parser);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    check_spelling(app, names);
    refuse("{}. See crosshatch {}--help.", error.what(),
           app.get_subcommands().empty() ? "" : app.get_subcommands().front()->get_name() + " ");
  }
  for (const auto& command : commands) {
    if (!app.got_subcommand(command->name)) continue;
    int status = 0;
    with_threads(command->threads > 0 ? command->threads : io::available_cores(),
                 [&] { status = command->run(); });
    return status;
  }
  std::fputs(app.help().c_str(), stderr);
  return kBadInput;
}

int complain(const char* message, int status) {
  std::fprintf(stderr, "crosshatch: error: %s\n", visible(message).c_str());
  return status;
}

}  // namespace
}  // namespace crosshatch::cli

int main(int argc, char** argv) {
  using namespace crosshatch;
  try {
    io::reserve_standard_streams();
    use_huge_pages_for_heap();
    cli::watch_for_interrupts();
    return cli::run(argc, argv);
  } catch (const Interrupted&) {
    cli::exit_interrupted();
  } catch (const InputError& error) {
    return cli::complain(error.what(), cli::kBadInput);
  } catch (const std::bad_alloc&) {
    return cli::complain("out of memory. Use fewer threads, chains or rows.", cli::kFailure);
  } catch (const std::exception& error) {
    return cli::complain(error.what(), cli::kFailure);
  }
}
