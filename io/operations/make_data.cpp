#include "io/operations/make_data.h"

#include <fmt/format.h>

#include "engine/study/simulation.h"
#include "io/run/safe_output.h"
#include "io/scenario/scenario_file.h"
#include "io/system/machine.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

Names simulated_columns(const Scenario& scenario) {
  Names header = scenario.covariate_names();
  header.insert(header.begin(), {"row", "col", "y"});
  return header;
}

Scenario affordable_scenario(const SimulateRequest& request, bool keeps_rows) {
  Scenario scenario = request.scenario.load().second;
  const double row_bytes = (scenario.cut_quantiles.empty() ? 0 : 24) +
                           (keeps_rows ? 16 * static_cast<double>(simulated_columns(scenario).size()) : 0);
  require_memory(
      40 * static_cast<double>(scenario.rows + scenario.columns) + row_bytes * scenario.expected_ratings(),
      available_memory(), "simulating this scenario", "Use a smaller ⟦scale⟧.");
  return scenario;
}

void write_simulation(const Scenario& scenario, const Simulation& simulation, TextOutput& output) {
  output.write(join(simulated_columns(scenario), ",") + "\n");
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
  const Scenario scenario = affordable_scenario(request, false);
  TextOutput output(safe_output(file.path, {request.scenario.name}), file.overwrite);
  write_simulation(scenario, Simulation(scenario, request.seed, request.replication), output);
  output.finish();
  return scenario.model();
}

Frame simulate(const SimulateRequest& request) {
  const Scenario scenario = affordable_scenario(request, true);
  const Simulation simulation(scenario, request.seed, request.replication);
  Frame frame;
  for (const std::string& name : simulated_columns(scenario)) frame.columns.emplace_back(name, Vector());
  const auto column = [&](std::size_t j) -> Vector& { return std::get<Vector>(frame.columns[j].second); };
  const auto append = [&](std::size_t, const SimulatedChunk& chunk) {
    for (const std::uint32_t row : chunk.rows) column(0).push_back(row + 1);
    for (const std::uint32_t col : chunk.columns) column(1).push_back(col + 1);
    for (std::size_t j = 0; j < chunk.values.size(); ++j)
      column(2 + j).insert(column(2 + j).end(), chunk.values[j].begin(), chunk.values[j].end());
  };
  map_in_order<SimulatedChunk>(
      simulation.chunks(), [&](std::size_t index, SimulatedChunk& chunk) { simulation.fill(index, chunk); },
      append);
  return frame;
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
