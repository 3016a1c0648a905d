#include "io/report/summary_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crosshatch::io {
namespace {

std::string format_figure(const ParameterSummary& parameter, Figure figure) {
  const double value = parameter[figure];
  switch (info_of(figure).digits) {
    case FigureDigits::kLikeSpread:
      return format_to_match(value, std::fmax(parameter[kSd], parameter[kStandardError]));
    case FigureDigits::kWhole:
      return format_fixed(value, 0);
    case FigureDigits::kTwoDecimals:
      return format_fixed(value, 2);
    case FigureDigits::kThreeDecimals:
      return format_fixed(value, 3);
    case FigureDigits::kTwoSignificant:
      break;
  }
  return format_significant(value, 2);
}

/// Leaves out the columns that have no figure at all.
Grid grid_of(std::string title, const MethodSummary& method, const std::vector<Figure>& columns) {
  Grid grid{std::move(title), {"parameter"}};
  for (const ParameterSummary& parameter : method.parameters) grid.rows.push_back({parameter.name});
  for (const Figure column : columns) {
    const auto lacks = [&](const ParameterSummary& parameter) { return std::isnan(parameter[column]); };
    if (std::all_of(method.parameters.begin(), method.parameters.end(), lacks)) continue;
    grid.header.emplace_back(info_of(column).heading);
    for (std::size_t j = 0; j < grid.rows.size(); ++j)
      grid.rows[j].push_back(format_figure(method.parameters[j], column));
  }
  return grid;
}

/// SDs and correlations as lme4 prints them, from medians, which unlike means carry over to the SDs.
Grid covariance_grid(const Summary& summary, const MethodSummary& method) {
  const auto value = [&](std::size_t parameter) {
    return method.parameters[parameter][method.has_draws ? kMedian : kEstimate];
  };
  const std::vector<EffectColumn> effects = summary.model->effects();
  const ParameterBlock& variances = summary.layout[kVariances];
  Grid grid{method.has_draws ? "Posterior medians of the SDs and correlations" : "SDs and correlations",
            {"group", "term", "SD"}};
  for (std::size_t j = 0; j < variances.size(); ++j) {
    const bool continues = j > 0 && j < effects.size() && effects[j].block == effects[j - 1].block;
    grid.rows.push_back({j >= effects.size() ? variances.labels[j] : (continues ? "" : effects[j].group),
                         j < effects.size() ? effects[j].term : "",
                         format_significant(std::sqrt(value(variances.first + j)), 4)});
  }
  std::size_t parameter = summary.layout[kCorrelations].first;
  for (const auto& [j, k] : correlated_pairs(effects)) {
    grid.rows[k].push_back(format_fixed(value(parameter++), 2));
    while (grid.header.size() < grid.rows[k].size())
      grid.header.emplace_back(grid.header.size() == 3 ? "cor" : "");
  }
  for (Names& row : grid.rows) row.resize(grid.header.size());
  return grid;
}

std::string title_of(const MethodSummary& method, bool sweep) {
  const RunLength& length = method.length;
  const std::string time = format_significant(method.seconds, 2) + (sweep ? " s a replication" : " s");
  if (method.runs > 1)
    return fmt::format("{}: the barycenter of {} runs, with their worst diagnostics", method.method,
                       method.runs);
  if (!method.has_draws) return fmt::format("{}: point estimates, {}", method.method, time);
  return fmt::format("{}: {} chain{} of {}{} draws{}, after {} warm-up iterations, {}", method.method,
                     length.chains, length.chains == 1 ? "" : "s",
                     sweep && method.convergence.target_ess > 0 ? "up to " : "", with_commas(length.draws),
                     length.thin > 1 ? fmt::format(" thinned by {}", length.thin) : "",
                     with_commas(length.warmup), time);
}

}  // namespace

std::string describe_data(const Summary& summary) {
  const DataSummary& data = summary.data;
  Names levels;
  for (const NamedCount& factor : data.levels)
    levels.push_back(fmt::format("{} of {}", with_commas(factor.count), factor.name));
  std::string text = fmt::format("{} observations", with_commas(data.observations));
  if (data.dropped > 0)
    text += fmt::format(" ({} more dropped for missing values{})", with_commas(data.dropped),
                        summary.model->options.weights.empty() ? "" : " or zero weights");
  if (data.below_min_count > 0)
    text += fmt::format(" ({} more removed with their rare levels)", with_commas(data.below_min_count));
  text += "; levels: " + join(levels);
  if (!summary.sweep) return text;
  const std::string progress =
      fmt::format("{} of {} replications complete", summary.sweep->complete, summary.sweep->planned);
  return summary.sweep->complete == 0 ? progress
                                      : fmt::format(
                                            "{}, with on average {}.\nFigures are means over replications; "
                                            "quantiles are of their barycenter",
                                            progress, text);
}

std::vector<Grid> estimate_tables(const Summary& summary) {
  const std::vector<Figure> columns =
      summary.sweep ? std::vector{kTruth, kMean, kSd,   kEstimate, kStandardError, kLower, kMedian,
                                  kUpper, kBias, kRmse, kCoverage, kPower,         kRhat,  kEssBulk}
                    : std::vector{kMean,  kSd,   kEstimate, kStandardError, kLower,   kMedian,
                                  kUpper, kRhat, kEssBulk,  kEssTail,       kMcseMean};
  const std::string outcome =
      summary.data.success.empty() ? "" : "; success is " + in_quotes(summary.data.success);
  std::vector<Grid> grids;
  for (const MethodSummary& method : summary.methods) {
    grids.push_back(grid_of(title_of(method, summary.sweep.has_value()) + outcome, method, columns));
    if (!summary.sweep && summary.model->formula.has_slopes())
      grids.push_back(covariance_grid(summary, method));
  }
  return grids;
}

std::vector<Grid> distance_tables(const Summary& summary) {
  std::vector<Grid> grids;
  const MethodSummary* reference = summary.find(summary.reference);
  for (const MethodSummary& method : summary.methods) {
    if (reference == nullptr || !method.has_draws || (&method == reference && method.runs == 1)) continue;
    Grid grid = grid_of(fmt::format("W2 from {} to {}", method.method, summary.reference), method,
                        {kW2, kW2Se, kW2Barycenter, kChainsMean, kChainsMedian, kChainsMax, kChainsSd,
                         kW2Across, kRunsMean, kRunsMax});
    grid.header.insert(grid.header.begin() + 1, "W2/SD");
    for (std::size_t j = 0; j < grid.rows.size(); ++j) {
      grid.rows[j].insert(grid.rows[j].begin() + 1,
                          format_fixed(method.parameters[j][kW2] / reference->parameters[j][kSd], 2));
    }
    grids.push_back(std::move(grid));
  }
  return grids;
}

std::string format_summary(const Summary& summary, std::string_view format) {
  if (format == "json") return summary_json(summary);
  if (format == "csv") return summary_csv(summary);
  if (summary.methods.empty() && !summary.sweep) return "";
  std::string text = format == "latex" ? "" : visible(describe_data(summary)) + "\n";
  for (const auto& grids : {estimate_tables(summary), distance_tables(summary)}) {
    for (const Grid& grid : grids) text += "\n" + (format == "latex" ? to_latex(grid) : to_terminal(grid));
  }
  return text;
}

}  // namespace crosshatch::io
