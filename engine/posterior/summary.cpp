#include "engine/posterior/summary.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

using Runs = std::vector<const Posterior*>;  // of one method

/// One parameter of one method.
struct Samples {
  std::vector<Distribution> runs;
  std::vector<Distribution> chains;
};

Distribution barycenter_of(const std::vector<Distribution>& inputs) {
  Barycenter barycenter;
  for (const Distribution& input : inputs) barycenter.add(input);
  return barycenter.distribution();
}

void add_run(const Vector& series, std::size_t chains, Samples& draws) {
  const std::size_t length = series.size() / chains;
  for (const double* first = series.data(); first < series.data() + series.size(); first += length)
    draws.chains.emplace_back(Vector(first, first + length));
  draws.runs.emplace_back(series);
}

/// Across runs, each diagnostic is the worst one.
Samples describe(const Runs& runs, std::size_t parameter, ParameterSummary& out) {
  Samples draws;
  for (const Posterior* run : runs) {
    const Vector series = run->series(parameter);
    add_run(series, run->length.chains, draws);
    out.add(diagnose(series, run->length.chains, draws.runs.back()));
  }
  out.distribution = barycenter_of(draws.runs);
  out[kMean] = out.distribution.mean();
  out[kSd] = out.distribution.sd();
  out.set_quantiles(out.distribution);
  return draws;
}

struct SpreadFigures {
  Figure mean, median, max, sd;
};

void describe_distances(const std::vector<Distribution>& parts, const Distribution& reference,
                        SpreadFigures figures, ParameterSummary& out) {
  Vector distances;
  for (const Distribution& part : parts) distances.push_back(w2(part, reference));
  const Distribution spread(distances);
  out[figures.mean] = spread.mean();
  out[figures.median] = spread.quantile(0.5);
  out[figures.max] = spread.values().back();
  out[figures.sd] = spread.sd();
}

void summarise_parameter(const std::vector<Runs>& methods, std::size_t j, const SummaryOptions& options,
                         Summary& summary) {
  std::vector<Samples> draws(methods.size());
  for (std::size_t m = 0; m < methods.size(); ++m) {
    ParameterSummary& out = summary.methods[m].parameters[j];
    if (summary.methods[m].has_draws) {
      draws[m] = describe(methods[m], j, out);
    } else {
      out[kEstimate] = methods[m].front()->estimates[j];
      out[kStandardError] = methods[m].front()->standard_errors[j];
    }
  }
  const MethodSummary* reference = summary.find(summary.reference);
  for (std::size_t m = 0; reference != nullptr && m < methods.size(); ++m) {
    if (!summary.methods[m].has_draws) continue;
    const Distribution& target = reference->parameters[j].distribution;
    ParameterSummary& out = summary.methods[m].parameters[j];
    out[kW2] = w2(out.distribution, target);
    out[kW2Barycenter] = w2(barycenter_of(draws[m].chains), target);
    describe_distances(draws[m].chains, target, {kChainsMean, kChainsMedian, kChainsMax, kChainsSd}, out);
    if (methods[m].size() > 1)
      describe_distances(draws[m].runs, target, {kRunsMean, kRunsMedian, kRunsMax, kRunsSd}, out);
  }
  if (options.keep_distributions) return;
  for (MethodSummary& method : summary.methods) method.parameters[j].distribution = {};
}

}  // namespace

void ParameterSummary::set_quantiles(const Distribution& from) {
  figures[kLower] = from.quantile(0.025);
  figures[kMedian] = from.quantile(0.5);
  figures[kUpper] = from.quantile(0.975);
}

void ParameterSummary::add(const Diagnostics& diagnostics) {
  figures[kRhat] = std::fmax(figures[kRhat], diagnostics.rhat);
  figures[kEssBulk] = std::fmin(figures[kEssBulk], diagnostics.ess_bulk);
  figures[kEssTail] = std::fmin(figures[kEssTail], diagnostics.ess_tail);
  figures[kMcseMean] = std::fmax(figures[kMcseMean], diagnostics.mcse_mean);
  settling = settling || diagnostics.settling;
  separated = separated || diagnostics.separated;
}

const MethodSummary* Summary::find(std::string_view method) const {
  const auto found = std::find_if(methods.begin(), methods.end(),
                                  [&](const MethodSummary& entry) { return entry.method == method; });
  return found == methods.end() ? nullptr : &*found;
}

bool has_figure(const Summary& summary, const MethodSummary& method, const FigureInfo& figure) {
  const unsigned scope = (method.has_draws ? kOfSamplers : kOfEstimators) | (summary.sweep ? kOfSweeps : 0) |
                         (method.runs > 1 ? kOfSeveralRuns : 0);
  return (figure.scope & scope) != 0;
}

Frame frame_of(const Summary& summary) {
  Names methods;
  Names parameters;
  std::array<Vector, kFigureCount> values;
  for (const MethodSummary& method : summary.methods) {
    for (const ParameterSummary& parameter : method.parameters) {
      methods.push_back(method.method);
      parameters.push_back(parameter.name);
      for (const FigureInfo& info : kFigures) values[info.figure].push_back(parameter[info.figure]);
    }
  }
  Frame frame{.columns = {{"method", methods}, {"parameter", parameters}}, .warnings = summary.warnings};
  for (const FigureInfo& info : kFigures)
    frame.columns.emplace_back(replaced(std::string(info.key), "/", "_"), values[info.figure]);
  return frame;
}

std::string default_reference(const Names& methods) {
  for (const char* exact : {"collapsed", "gibbs"}) {
    if (find_name(methods, exact)) return exact;
  }
  return "";
}

Summary summarise(const std::vector<Posterior>& results, const SummaryOptions& options) {
  Summary summary;
  if (results.empty()) return summary;
  summary.model = results.front().model;
  summary.data = results.front().data;
  summary.layout = results.front().layout;
  Names names;
  Names samplers;
  std::vector<Runs> methods;
  for (const Posterior& result : results) {
    if (result.layout != summary.layout) {
      refuse("these runs have different parameters, so they cannot be compared: {} against {}.",
             join_some(summary.layout.names(), 12), join_some(result.layout.names(), 12));
    }
    const std::size_t m = find_name(names, result.method).value_or(names.size());
    if (m == names.size()) {
      names.push_back(result.method);
      if (result.has_draws()) samplers.push_back(result.method);
      methods.emplace_back();
      summary.methods.push_back(
          {.method = result.method, .has_draws = result.has_draws(), .length = result.length});
      for (const std::string& name : summary.layout.names()) summary.methods[m].parameters.emplace_back(name);
    }
    Convergence& convergence = summary.methods[m].convergence;
    const std::uint32_t least_target = methods[m].empty() ? UINT32_MAX : convergence.target_ess;
    if (result.convergence.slow_levels >= convergence.slow_levels) convergence = result.convergence;
    convergence.target_ess = std::min(least_target, result.convergence.target_ess);
    methods[m].push_back(&result);
    summary.methods[m].runs = methods[m].size();
    summary.methods[m].seconds += result.seconds;
    summary.methods[m].cpu_seconds += result.cpu_seconds;
    add_new(result.data.warnings, summary.warnings);
    add_new(result.warnings, summary.warnings);
  }
  summary.reference = options.reference.empty() ? default_reference(names) : options.reference;
  if (!summary.reference.empty() && !find_name(samplers, summary.reference)) {
    refuse("the reference {} has no draws here. {}", in_quotes(summary.reference),
           suggest(summary.reference, samplers));
  }
  parallel_for(summary.layout.size(),
               [&](std::size_t j) { summarise_parameter(methods, j, options, summary); });
  return summary;
}

void warn_of_distance(Summary& summary) {
  constexpr double kFar = 0.5;  // in posterior SDs
  const MethodSummary* reference = summary.find(summary.reference);
  for (std::size_t m = 0; reference != nullptr && m < summary.methods.size(); ++m) {
    const MethodSummary& method = summary.methods[m];
    Names far;
    for (std::size_t j = 0; j < method.parameters.size(); ++j) {
      const double distance = method.parameters[j][kW2] / reference->parameters[j][kSd];
      if (distance > kFar) far.push_back(fmt::format("{} by {:.1f}", method.parameters[j].name, distance));
    }
    if (far.empty()) continue;
    summary.warnings.push_back(fmt::format("{} is far from {}, in W2 over the posterior SD: {}.",
                                           method.method, summary.reference, join_some(far)));
  }
}

}  // namespace crosshatch
