// A summary as JSON and as CSV. Users' scripts rely on these keys.
#include <algorithm>

#include "engine/base/message.h"
#include "engine/posterior/convergence.h"
#include "io/report/summary_tables.h"
#include "io/system/json.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

Json method_json(const Summary& summary, const MethodSummary& method) {
  Json json{{"seconds", method.seconds}, {"cpu_seconds", method.cpu_seconds}};
  if (method.runs > 1) json["runs"] = method.runs;
  if (method.has_draws) {
    json.update({{"chains", method.length.chains},
                 {"warmup", method.length.warmup},
                 {"draws", method.length.draws},
                 {"thin", method.length.thin},
                 {"converged",
                  summary.sweep ? method.unconverged_runs == 0 : verdict_on(method) == Verdict::kConverged}});
    const Convergence& convergence = method.convergence;
    if (convergence.target_ess > 0) json["target_ess"] = convergence.target_ess;
    if (!convergence.scan.empty() && !summary.sweep) json["scan"] = convergence.scan;
  }
  for (const ParameterSummary& parameter : method.parameters) {
    Json& figures = json["parameters"][parameter.name];
    for (const FigureInfo& info : kFigures) {
      if (has_figure(summary, method, info))
        figures[Json::json_pointer("/" + std::string(info.key))] = parameter[info.figure];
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
    json["methods"][method.method] = method_json(summary, method);
  json["warnings"] = spelled(summary.warnings, Spelling::kFlags);
  return to_text(json);
}

std::string summary_csv(const Summary& summary) {
  const Frame frame = frame_of(summary);
  return csv_header(frame) + csv_rows(frame);
}

}  // namespace crosshatch::io
