// Making tables: by simulation, or from a MovieLens download.
#pragma once

#include "io/operations/results.h"
#include "io/operations/settings.h"
#include "io/table/movielens.h"

namespace crosshatch::io {

struct SimulateRequest {
  ScenarioChoice scenario;
  std::uint64_t seed = 1;
  std::uint32_t replication = 1;

  void declare(OptionList& list);
};

/// Writes CSV, and returns the model that fits it.
ModelOptions simulate(const SimulateRequest& request, const FileChoice& file);
/// The same table, in memory.
Frame simulate(const SimulateRequest& request);

/// A scenario's text, once it has proved sound. With no name, a line on each built-in one.
std::string describe_scenario(const std::string& name);

MovieLensCounts write_movielens(const Path& download, const MovieLensOptions& options,
                                const FileChoice& file);

}  // namespace crosshatch::io
