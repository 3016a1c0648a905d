#include "io/report/charts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/base/normal.h"
#include "engine/methods/methods.h"

namespace crosshatch::io {
namespace {

/// A method has the same colour in every figure and every report.
Style method_style(const std::string& method) { return style_of(find_method(method).purpose - 1); }

/// A Gaussian kernel estimate with Silverman's bandwidth.
Line density_of(const Distribution& distribution, bool positive, Style style) {
  constexpr int kPoints = 80;
  const Vector& values = distribution.values();
  const auto count = static_cast<double>(values.size());
  const double spread =
      std::min(distribution.sd(), (distribution.quantile(0.75) - distribution.quantile(0.25)) / 1.34);
  const double bandwidth = 0.9 * spread * std::pow(count, -0.2);
  Line line{.style = style};
  if (!(bandwidth > 0)) return line;
  const double low = std::max(distribution.quantile(0.002) - 2 * bandwidth, positive ? 0 : -HUGE_VAL);
  const double high = distribution.quantile(0.998) + 2 * bandwidth;
  for (int point = 0; point <= kPoints; ++point) {
    const double x = std::lerp(low, high, point / double{kPoints});
    const auto kernel = [&](double value) { return std::exp(-std::pow((value - x) / bandwidth, 2) / 2); };
    double sum = 0;
    for (auto value = std::lower_bound(values.begin(), values.end(), x - 4 * bandwidth);
         value != values.end() && *value < x + 4 * bandwidth; ++value) {
      sum +=
          kernel(*value) + (positive ? kernel(-*value) : 0);  // reflected, so that no mass is lost below zero
    }
    line.x.push_back(x);
    line.y.push_back(sum / (count * bandwidth * std::sqrt(2 * std::numbers::pi)));
  }
  return line;
}

}  // namespace

Chart trace_chart(const Posterior& fitted) {
  constexpr std::size_t kChainsShown = 4;
  constexpr std::size_t kPointsShown = 250;
  const RunLength& length = fitted.length;
  const std::size_t chains = std::min<std::size_t>(length.chains, kChainsShown);
  const std::size_t stride = (length.draws + kPointsShown - 1) / kPointsShown;
  Chart chart{.name = "traces-" + fitted.method,
              .title = fmt::format("Traces of {}: {} of {} chains", fitted.method, chains, length.chains)};
  const auto style = [](std::size_t chain) {
    return Style{style_of(chain < 2 ? chain : chain + 1).colour, "none"};
  };
  for (std::size_t chain = 0; chain < chains; ++chain)
    chart.legend.emplace_back(fmt::format("chain {}", chain + 1), style(chain));
  for (const std::string& name : fitted.layout.names()) {
    const Vector series = fitted.series(chart.panels.size());
    Panel& panel = chart.panels.emplace_back(
        Panel{.title = name, .x_label = "draw", .y_label = "value", .whole_x = true});
    for (std::size_t chain = 0; chain < chains; ++chain) {
      Line& line = panel.lines.emplace_back(Line{.style = style(chain), .width = 0.7, .opacity = 0.8});
      for (std::size_t draw = 0; draw < length.draws; draw += stride) {
        line.x.push_back(static_cast<double>(draw));
        line.y.push_back(series[chain * length.draws + draw]);
      }
    }
  }
  return chart;
}

Chart density_chart(const Summary& summary) {
  Chart chart{.name = "densities", .title = "Posterior densities"};
  for (const std::string& name : summary.layout.names())
    chart.panels.push_back({.title = name, .x_label = "value", .y_label = "density", .from_zero = true});
  for (const MethodSummary& method : summary.methods) {
    if (!method.has_draws) continue;
    chart.legend.emplace_back(method.method, method_style(method.method));
    for (std::size_t j = 0; j < chart.panels.size(); ++j) {
      chart.panels[j].lines.push_back(density_of(method.parameters[j].distribution,
                                                 summary.layout.block_of(j).kind.positive,
                                                 method_style(method.method)));
    }
  }
  return chart;
}

Chart box_chart(const Summary& summary) {
  Chart chart{.name = summary.sweep ? "barycenters" : "boxplots",
              .title = summary.sweep ? "W2 barycenters across replications (point estimators: their "
                                       "estimates); boxes hold 50%, whiskers 95%"
                                     : "Posteriors by method; boxes hold 50%, whiskers 95%"};
  for (const std::string& name : summary.layout.names()) {
    const std::size_t j = chart.panels.size();
    Panel& panel = chart.panels.emplace_back(Panel{.title = name, .y_label = "value"});
    for (const MethodSummary& method : summary.methods) {
      const ParameterSummary& parameter = method.parameters[j];
      if (!parameter.distribution.empty())
        panel.boxes.push_back(box_of(method.method, parameter.distribution, method_style(method.method)));
      if (std::isnan(parameter[kTruth])) continue;
      panel.mark = parameter[kTruth];
      chart.legend = {{"true value", kMarkStyle}};
    }
  }
  return chart;
}

Chart efficiency_chart(const std::vector<EfficiencyCurve>& curves, const ParameterLayout& layout,
                       const std::string& reference) {
  Chart chart{
      .name = "w2-against-time",
      .title = fmt::format("W2 from one chain's latest 500 draws to {}, warm-up included", reference)};
  for (const std::string& name : layout.names())
    chart.panels.push_back({.title = name, .x_label = "CPU time (s)", .y_label = "W2", .log_axes = true});
  for (const EfficiencyCurve& curve : curves) {
    chart.legend.emplace_back(curve.method, method_style(curve.method));
    for (std::size_t j = 0; j < chart.panels.size(); ++j)
      chart.panels[j].lines.push_back({curve.cpu_seconds, curve.distances[j], method_style(curve.method)});
  }
  return chart;
}

Chart check_chart(const Posterior& fitted) {
  constexpr Style kObserved{"#000000", "none"};
  constexpr Style kReplicated{"#56B4E9", "none"};
  const ModelCheck& check = fitted.check;
  const Formula& formula = fitted.model->formula;
  Vector places(check.bins.size());
  std::iota(places.begin(), places.end(), 0);
  Panel panel{.x_label = formula.failures ? "share of successes" : formula.response.label,
              .y_label = "share of rows",
              .from_zero = true,
              .x_names = check.bins};
  for (const Vector& shares : check.replicated) panel.lines.push_back({places, shares, kReplicated, 1, 0.7});
  panel.lines.push_back({.x = places, .y = check.observed, .style = kObserved, .dots = true});
  const bool all = check.rows == fitted.data.observations;
  return {.name = "model-check",
          .title = fmt::format("Observed and replicated responses in {} {} rows, from {}",
                               all ? "all" : "a sample of", with_commas(check.rows), fitted.method),
          .legend = {{"observed", kObserved}, {"replicated", kReplicated}},
          .panels = {panel},
          .columns = 1,
          .panel_height = 280};
}

Chart effects_chart(const std::vector<FactorEffects>& effects, const std::string& method) {
  constexpr std::size_t kAtEachEnd = 10;
  Chart chart{.name = "effects",
              .title = fmt::format("The highest and lowest effects, with 95% intervals, from {}", method),
              .columns = 2,
              .panel_height = 380};
  for (const FactorEffects& factor : effects) {
    std::vector<std::size_t> order(factor.labels.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return factor.means[a] > factor.means[b]; });
    if (order.size() > 2 * kAtEachEnd) order.erase(order.begin() + kAtEachEnd, order.end() - kAtEachEnd);
    Panel& panel = chart.panels.emplace_back(
        Panel{.title = fmt::format("{} ({} levels)", factor.title(), with_commas(factor.labels.size())),
              .x_label = "effect",
              .y_label = "level",
              .mark = 0});
    for (const std::size_t i : order) {
      const double mean = factor.means[i];
      const double reach = kNormal975 * factor.sds[i];
      panel.intervals.push_back(
          {factor.labels[i], mean - reach, mean, mean + reach, style_of(mean >= 0 ? 0 : 2)});
    }
  }
  return chart;
}

}  // namespace crosshatch::io
