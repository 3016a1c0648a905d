// The groups of options that several commands share.
#pragma once

#include "engine/analysis/prediction.h"
#include "engine/analysis/summary.h"
#include "io/run/run_folder.h"
#include "tools/cli/command.h"

namespace crosshatch::cli {

void add_threads(Command& command);
void add_seed(Command& command, std::uint64_t& seed);
void add_table_options(Command& command, io::TableOptions& options);
/// TABLE, --formula, --family and what goes with them.
void add_model(Command& command, io::TableInput& table, ModelOptions& model);
void add_raw_labels(Command& command, bool& raw);
void add_instruction_set(Command& command);

/// Messages on standard error.
struct Messages {
  void add_to(Command& command);
  void note(std::string_view text) const;
  /// Shown even with --quiet, because a warning says that the results may not mean what they seem to.
  static void warn(const Names& warnings);

  bool quiet = false;
};

struct Printing : Messages {
  void add_to(Command& command);
  /// Warnings go to standard error in every format.
  void print(const Summary& summary) const;
  /// For warnings that should not wait for a long run to end. `print` does not repeat them.
  void warn_early(const Names& warnings);

  std::string format = "text";
  Names already_shown;
};

/// For commands that turn one method's effects into CSV.
struct ResultFlags : Messages {
  void add_to(Command& command);
  [[nodiscard]] FittedModel read(const io::RunFolder& run, bool with_effect_draws) const;

  std::string method;
  double level = 0.95;
  std::string path;
  bool overwrite = false;
  bool raw_labels = false;
};

struct SamplingFlags {
  void add_to(Command& command);
  /// Makes `plan.methods` the chosen ones, with the settings that it had for them overridden by the flags.
  void apply(Plan& plan) const;

  Names methods;
  MethodOptions settings;
  std::uint64_t seed = 1;
  std::string prior;
  std::map<std::string, InverseGamma> variance_priors;
};

struct ScenarioFlags {
  void add_to(Command& command);
  [[nodiscard]] std::pair<io::ScenarioInput, Scenario> load() const;

  std::string name;
  std::string family;
  double scale = 1;
};

}  // namespace crosshatch::cli
