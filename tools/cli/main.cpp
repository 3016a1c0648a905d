// Parses the command line, runs one command, and turns failures into messages and exit statuses.
#include <CLI/CLI.hpp>
#include <cstdio>

#include "engine/base/errors.h"
#include "engine/base/memory.h"
#include "engine/base/message.h"
#include "io/operations/settings.h"
#include "io/system/file.h"
#include "tools/cli/command.h"
#include "tools/cli/interrupt.h"

namespace crosshatch::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;

using io::Option;

void declare(const Option& option, CLI::App& app) {
  const bool positional = option.kind == Option::kArgument || option.kind == Option::kOptionalArgument ||
                          option.kind == Option::kArguments;
  const std::string letter = option.name == option.key() ? "" : "-" + option.name.substr(0, 2);
  const std::string names =
      positional ? option.name : letter + spelled("⟦" + option.key() + "⟧", Spelling::kFlags);
  const std::string help = spelled(option.help, Spelling::kFlags);
  if (option.kind == Option::kFlag) {
    app.add_flag_callback(names, [&option] { option.take("true"); }, help)->group(option.section);
    return;
  }
  const auto take_all = [&option](const CLI::results_t& values) {
    for (const std::string& value : values) option.take(value);
    return true;
  };
  CLI::Option* added = app.add_option(names, take_all, help)->group(option.section);
  added->option_text(option.placeholder + (option.kind == Option::kRequired ? " (required)" : " "));
  added->required(option.kind == Option::kRequired || option.kind == Option::kArgument ||
                  option.kind == Option::kArguments);
  const bool repeated = option.kind == Option::kRepeated || option.kind == Option::kArguments;
  added->multi_option_policy(repeated ? CLI::MultiOptionPolicy::TakeAll : CLI::MultiOptionPolicy::TakeLast);
  if (option.kind == Option::kArguments) added->expected(1, -1)->allow_extra_args();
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
  Commands commands;
  for (const auto add : {add_fitting_commands, add_result_commands, add_study_commands, add_tool_commands})
    add(commands);
  Names names;
  for (const auto& command : commands) {
    names.push_back(command->name);
    CLI::App* parser = app.add_subcommand(command->name, command->purpose)
                           ->footer("Example:\n  crosshatch " + command->example);
    if (argc < 2 || command->name != argv[1]) continue;
    for (const Option& option : command->options()) declare(option, *parser);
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
    io::on_threads(command->threads, [&] { status = command->run(); });
    return status;
  }
  std::fputs(app.help().c_str(), stderr);
  return kBadInput;
}

int complain(const std::string& message, int status) {
  say("crosshatch: error: " + message);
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
  } catch (const Cancelled&) {
    cli::exit_interrupted();
  } catch (const InputError& error) {
    return cli::complain(error.what(), cli::kBadInput);
  } catch (const std::bad_alloc&) {
    return cli::complain("out of memory. Use fewer threads, chains or rows.", cli::kFailure);
  } catch (const std::exception& error) {
    return cli::complain(error.what(), cli::kFailure);
  }
}
