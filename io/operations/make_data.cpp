#include "io/operations/make_data.h"

#include <fmt/format.h>

#include "engine/study/simulation.h"
#include "io/run/safe_output.h"
#include "io/scenario/scenario_file.h"
#include "io/system/machine.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

void write_simulation(const Scenario& scenario, const Simulation& simulation, TextOutput& output) {
  Names header = scenario.covariate_names();
  header.insert(header.begin(), {"row", "col", "y"});
  output.write(join(header, ",") + "\n");
  using Scratch = std::pair<SimulatedChunk, std::string>;
  const auto format = [&](std::size_t index, Scratch& scratch) {
    auto& [chunk, text] = scratch;
    simulation.fill(index, chunk);
    text.clear();
    for (std::size_t i = 0; i < chunk.rows.size(); ++i) {
      append_number(chunk.rows[i] + 1, text);
      append_number(chunk.columns[i] + 1, text += ',');
      for (const Vector& column : chunk.values) append_number(column[i], text += ',');
      text += '\n';
    }
  };
  map_in_order<Scratch>(simulation.chunks(), format,
                        [&](std::size_t, const Scratch& scratch) { output.write(scratch.second); });
}

}  // namespace

void SimulateRequest::declare(OptionList& list) {
  scenario.declare(list);
  declare_seed(list, seed);
  list.count("replication", replication, 1, 1'000'000,
             "Make the data of this replication of a sweep (default 1)");
}

ModelOptions simulate(const SimulateRequest& request, const FileChoice& file) {
  const Scenario scenario = request.scenario.load().second;
  require_memory(40 * static_cast<double>(scenario.rows + scenario.columns) +
                     (scenario.cut_quantiles.empty() ? 0 : 24 * scenario.expected_ratings()),
                 available_memory(), "simulating this scenario", "Use a smaller ⟦scale⟧.");
  TextOutput output(safe_output(file.path, {request.scenario.name}), file.overwrite);
  write_simulation(scenario, Simulation(scenario, request.seed, request.replication), output);
  output.finish();
  return scenario.model();
}

std::string describe_scenario(const std::string& name) {
  if (!name.empty()) {
    std::string toml = scenario_text(name);
    parse_scenario(toml, name);
    return toml;
  }
  std::string lines;
  for (const std::string& known : built_in_scenarios()) {
    const std::string toml = scenario_text(known);
    lines += fmt::format("{:16}{}\n", known, toml.substr(2, toml.find('\n') - 2));
  }
  return lines;
}

MovieLensCounts write_movielens(const Path& download, const MovieLensOptions& options,
                                const FileChoice& file) {
  TextOutput output(safe_output(file.path, movielens_files(download)), file.overwrite);
  const MovieLensCounts counts = convert_movielens(download, options, output);
  output.finish();
  return counts;
}

}  // namespace crosshatch::io
