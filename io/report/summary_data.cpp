// A summary as JSON and as CSV. Users' scripts rely on these keys.
#include <algorithm>

#include "io/report/summary_tables.h"
#include "io/system/json.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

/// By `Figure`. A key with a slash is nested in JSON.
constexpr std::array<std::string_view, kFigureCount> kKeys{"mean",
                                                           "sd",
                                                           "q2.5",
                                                           "q50",
                                                           "q97.5",
                                                           "rhat",
                                                           "ess_bulk",
                                                           "ess_tail",
                                                           "mcse_mean",
                                                           "w2",
                                                           "w2_barycenter",
                                                           "w2_chains/mean",
                                                           "w2_chains/median",
                                                           "w2_chains/max",
                                                           "w2_chains/sd",
                                                           "estimate",
                                                           "se",
                                                           "truth",
                                                           "bias",
                                                           "rmse",
                                                           "coverage",
                                                           "w2_se",
                                                           "w2_across_replications",
                                                           "w2_runs/mean",
                                                           "w2_runs/median",
                                                           "w2_runs/max",
                                                           "w2_runs/sd"};

bool applies(std::size_t figure, const MethodSummary& method, bool sweep) {
  if (figure >= kRunsMean) return method.runs > 1;
  if (figure >= kTruth) return sweep;
  if (figure >= kEstimate) return !method.has_draws;
  return method.has_draws || (sweep && figure >= kLower && figure <= kUpper);
}

Json method_json(const MethodSummary& method, bool sweep) {
  Json json{{"seconds", method.seconds}, {"cpu_seconds", method.cpu_seconds}};
  if (method.runs > 1) json["runs"] = method.runs;
  if (method.has_draws) {
    json.update({{"chains", method.length.chains},
                 {"warmup", method.length.warmup},
                 {"draws", method.length.draws},
                 {"thin", method.length.thin}});
  }
  for (const ParameterSummary& parameter : method.parameters) {
    Json& figures = json["parameters"][parameter.name];
    for (std::size_t f = 0; f < kFigureCount; ++f) {
      if (applies(f, method, sweep))
        figures[Json::json_pointer("/" + std::string(kKeys[f]))] = parameter.figures[f];
    }
  }
  return json;
}

}  // namespace

std::string summary_json(const Summary& summary) {
  Json json{{"data", to_json(summary.data)},
            {"reference", summary.reference.empty() ? Json() : Json(summary.reference)}};
  if (const auto& sweep = summary.sweep) {
    json.update({{"replications", sweep->complete},
                 {"replications_planned", sweep->planned},
                 {"replications_failed", sweep->failed}});
  }
  json["methods"] = Json::object();
  for (const MethodSummary& method : summary.methods)
    json["methods"][method.method] = method_json(method, summary.sweep.has_value());
  json["warnings"] = summary.warnings;
  return to_text(json);
}

std::string summary_csv(const Summary& summary) {
  std::string text = "method,parameter";
  for (const std::string_view key : kKeys) text.append(",").append(key);
  std::replace(text.begin(), text.end(), '/', '_');
  for (const MethodSummary& method : summary.methods) {
    for (const ParameterSummary& parameter : method.parameters) {
      text.append("\n").append(method.method).append(",").append(csv_text(parameter.name));
      for (const double figure : parameter.figures) append_number(figure, text += ',');
    }
  }
  return text + "\n";
}

}  // namespace crosshatch::io
