#include "tools/cli/command.h"

#include "io/operations/settings.h"
#include "io/system/machine.h"

namespace crosshatch::cli {

using io::Option;

void Command::takes_table(io::TableSource& table, const std::string& help) {
  text("table", "", table.path, help, Option::kArgument);
}

void Command::takes_scenario(std::string& scenario) {
  text("scenario", "", scenario, "A TOML file, or a name that the command scenario lists", Option::kArgument);
}

void Command::takes_run(std::string& folder, const std::string& help) {
  text("run", "", folder, help, Option::kArgument);
}

void Command::takes_threads() {
  section("Options");
  io::declare_threads(*this, threads);
}

void Command::takes_instruction_set() {
  section("Options");
  add({"instruction_set", "NAME", "avx512, avx2, neon or scalar (default: the best available)",
       io::use_instruction_set});
}

void Command::takes_quiet() {
  section("Options");
  flag("q,quiet", console.quiet, "No progress bar and no notes; warnings still show");
}

void Command::takes_format() {
  section("Options");
  add({"json", "", "Print JSON; the same as ⟦format=json⟧",
       [this](const std::string&) { console.format = "json"; }, Option::kFlag});
  choice("format", {"text", "json", "csv", "latex"}, console.format, "How to print the tables");
  takes_quiet();
}

int Command::conclude(const io::Run& run) {
  const io::RunSummary result = io::conclude(run);
  console.print(result.summary);
  return result.failures.empty() ? 0 : 1;
}

int Command::conclude_new(const io::Run& run, bool folder_was_chosen) {
  const int status = conclude(run);
  if (!console.quiet || !folder_was_chosen) say("The run is in " + run.folder()->path().string());
  return status;
}

}  // namespace crosshatch::cli
