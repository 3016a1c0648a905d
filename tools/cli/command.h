// A command: arguments in, one operation, results out. Only main.cpp knows the parsing library.
#pragma once

#include <memory>

#include "io/operations/results.h"
#include "tools/cli/console.h"

namespace crosshatch::cli {

class Command : public io::OptionList {
 public:
  Command(std::string command_name, std::string what, std::string how)
      : name(std::move(command_name)), purpose(std::move(what)), example(std::move(how)) {}
  virtual ~Command() = default;

  /// Returns the exit status.
  virtual int run() = 0;

  const std::string name;
  const std::string purpose;
  const std::string example;
  std::size_t threads = 0;  // 0 for all cores

 protected:
  void takes_table(
      io::TableSource& table,
      const std::string& help = "A delimited text file, compressed or not; - for standard input");
  void takes_scenario(std::string& scenario);
  void takes_run(std::string& folder, const std::string& help);
  void takes_threads();
  void takes_instruction_set();
  void takes_quiet();
  /// And quiet.
  void takes_format();

  /// Prints the summary of a run that has just ended. Returns the exit status: 1 if anything failed.
  int conclude(const io::Run& run);
  /// The same, and says where it is. The user needs the name of a folder that they did not choose.
  int conclude_new(const io::Run& run, bool folder_was_chosen);

  Console console;
};

using Commands = std::vector<std::unique_ptr<Command>>;

// Each of these adds the commands of one file in commands/.
void add_fitting_commands(Commands& commands);
void add_result_commands(Commands& commands);
void add_study_commands(Commands& commands);
void add_tool_commands(Commands& commands);

}  // namespace crosshatch::cli
