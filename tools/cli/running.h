// What fit, sweep and resume have in common: from a manifest to a finished run folder.
#pragma once

#include "engine/schedule/job.h"
#include "io/run/run_writer.h"
#include "io/table/reader.h"
#include "tools/cli/flags.h"
#include "tools/cli/shard.h"

namespace crosshatch::cli {

io::LoadedTable load_table(const io::TableInput& input, const ModelOptions& model);

/// -o and --overwrite.
struct Destination {
  void add_to(Command& command);
  /// Opens the folder, or a new numbered one.
  [[nodiscard]] std::unique_ptr<io::RunWriter> start(const io::Manifest& manifest, bool shard = false) const;

  std::string folder;
  bool overwrite = false;
};

/// Writes the settings that the jobs chose into the plan, so that the manifest holds every one.
void pin_settings(const std::vector<Job>& jobs, Plan& plan);

/// Switches to the instruction set that the run began with, or warns that the draws will differ.
void match_instruction_set(const io::Manifest& manifest);

/// Runs whatever is unfinished in this shard's share. Returns how many replications other processes held.
std::size_t run_sweep(io::RunWriter& writer, const Scenario& scenario, const Shard& shard, Monitor& monitor);

/// Prints the summary, and stores what follows from it. Returns the exit status: 1 if anything failed.
int conclude(const io::RunFolder& run, const Printing& printing);

}  // namespace crosshatch::cli
