#include "io/report/tuning_file.h"

#include "engine/base/errors.h"
#include "io/report/grid.h"
#include "io/system/json.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

Json by_name(const Names& names, const Vector& values) {
  Json object;
  for (std::size_t j = 0; j < values.size(); ++j) object[names[j]] = values[j];
  return object;
}

}  // namespace

std::string tuning_text(const Tuning& tuning) {
  Grid grid{"W2 to collapsed over the posterior SD, for multiples of the automatic step sizes (- : diverged)",
            {"parameter"}};
  for (const double multiplier : tuning.multipliers) grid.header.push_back(fmt::format("x{:g}", multiplier));
  grid.header.insert(grid.header.end(), {"chosen step", "its W2/SD"});
  Names sizes;
  for (std::size_t j = 0; j < tuning.parameters.size(); ++j) {
    Names& row = grid.rows.emplace_back(Names{tuning.parameters[j]});
    for (const TuningTrial& trial : tuning.trials)
      row.push_back(trial.distances.empty() ? "-" : format_fixed(trial.distances[j], 2));
    sizes.push_back(fmt::format("{:.2e}", tuning.best.step_sizes[j]));
    row.insert(row.end(), {sizes.back(), format_fixed(tuning.best.distances[j], 2)});
  }
  return fmt::format("{}\n--batch-rows {} --batch-cols {} --step-size {}\n", to_terminal(grid),
                     tuning.settings.batch_rows.value_or(0), tuning.settings.batch_cols.value_or(0),
                     join(sizes, ","));
}

std::string tuning_json(const Tuning& tuning, const std::string& method) {
  Json json{{"method", method}};
  for (const CountOption& option : kCountOptions) {
    if (const Count& value = tuning.settings.*option.member) json[std::string(option.key)] = *value;
  }
  json["step_size"] = by_name(tuning.parameters, tuning.best.step_sizes);
  json["w2_over_sd"] = by_name(tuning.parameters, tuning.best.distances);
  for (std::size_t g = 0; g < tuning.trials.size(); ++g) {
    json["grid"].push_back({{"multiplier", tuning.multipliers[g]},
                            {"step_size", by_name(tuning.parameters, tuning.trials[g].step_sizes)},
                            {"w2_over_sd", by_name(tuning.parameters, tuning.trials[g].distances)}});
  }
  return to_text(json);
}

MethodPlan read_tuning(const Path& path) {
  if (!std::filesystem::exists(path))
    refuse("⟦step_size⟧ {} is neither numbers nor a file from tune.", in_quotes(path.string()));
  try {
    const Json json = Json::parse(read_text(path));
    MethodPlan plan{.name = json.at("method")};
    for (const CountOption& option : kCountOptions) {
      if (const std::string key(option.key); json.contains(key))
        plan.options.*option.member = json.at(key).get<std::uint32_t>();
    }
    Names pairs;
    for (const auto& entry : json.at("step_size").items())
      pairs.push_back(fmt::format("{}={}", entry.key(), entry.value().get<double>()));
    plan.options.step_size = join(pairs, ",");
    return plan;
  } catch (const Json::exception&) {
    refuse("'{}' is not a file of step sizes. Make one with tune's ⟦output⟧.", path.string());
  }
}

}  // namespace crosshatch::io
