// run.json: everything needed to finish a run or to use it, and the other JSON that a run holds.
#pragma once

#include <optional>

#include "engine/posterior/posterior.h"
#include "engine/study/scenario.h"
#include "io/system/file.h"
#include "io/table/table_options.h"

namespace crosshatch::io {

struct TableInput {
  std::string path;  // absolute; "-" for standard input; empty for columns in memory
  TableOptions options;
};

struct ScenarioInput {
  std::string name;
  std::string text;
  double scale = 1;
  std::uint32_t replications = 1;
};

struct Manifest {
  std::string program_version = CROSSHATCH_VERSION;
  std::string instruction_set;
  Plan plan;
  std::string fingerprint;  // of the table's text or the scenario's; empty until a table has been read

  TableInput table;  // a fit has these,
  std::optional<Model> model;
  std::optional<ScenarioInput> sweep;  // and a sweep has this

  [[nodiscard]] std::uint32_t replications() const { return sweep ? sweep->replications : 1; }
  [[nodiscard]] std::vector<Path> inputs() const { return {sweep ? sweep->name : table.path}; }
};

/// The scenario, scaled and with the model's family.
Scenario scenario_of(const ScenarioInput& input, const ModelOptions& model);

std::string manifest_to_json(const Manifest& manifest);
/// Refuses a file that is damaged, foreign or of a newer format.
Manifest read_manifest(const Path& path);

/// What a result file says of its data, beside the numbers. Messages are stored with their options spelled as
/// flags.
struct ResultNotes {
  DataSummary data;
  Names warnings;
  Convergence convergence;
  ModelCheck check;
};
std::string notes_to_json(const ResultNotes& notes);
ResultNotes notes_from_json(const std::string& text, const Path& path);

}  // namespace crosshatch::io
