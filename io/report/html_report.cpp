#include "io/report/html_report.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/message.h"
#include "engine/posterior/convergence.h"
#include "io/report/charts.h"
#include "io/report/summary_tables.h"
#include "io/run/run_summary.h"

namespace crosshatch::io {
namespace {

constexpr std::string_view kStyleSheet = R"(
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #222; max-width: 980px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; margin-bottom: 0.2em; }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #ccc; }
.verdict { border-left: 6px solid #0072B2; background: #eef5fa; padding: 0.6em 1em; margin: 0.6em 0; }
.verdict.bad { border-color: #D55E00; background: #fdf1e8; }
table { border-collapse: collapse; margin: 1.2em 0; font-size: 13px; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: bold; padding-bottom: 0.3em; white-space: nowrap; }
th, td { padding: 0.15em 0.7em; text-align: right; }
th:first-child, td:first-child { text-align: left; }
thead { border-top: 1px solid #222; border-bottom: 1px solid #222; }
tbody { border-bottom: 1px solid #222; }
tbody tr:nth-child(even) { background: #f6f6f6; }
figure { margin: 1.2em 0; }
figure svg { max-width: 100%; height: auto; }
figcaption { font-size: 13px; }
@media print { figcaption { display: none; } figure, table { break-inside: avoid; } }
)";

std::string data_address(std::string_view svg) {
  std::string address = "data:image/svg+xml;charset=utf-8,";
  for (const unsigned char c : svg) {
    const bool plain = c >= ' ' && c < 0x7F &&
                       std::string_view("\"#%&'<>").find(static_cast<char>(c)) == std::string_view::npos;
    address += plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return address;
}

class Page {
 public:
  explicit Page(std::string_view title) {
    report_.html = fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" "
        "href=\"data:,\">\n"
        "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n",
        escape_markup(title), kStyleSheet);
  }

  void add(std::string_view tag, std::string_view text) {
    report_.html += fmt::format("<{0}>{1}</{0}>\n", tag, escape_markup(text));
  }
  void verdict(bool good, std::string_view headline, std::string_view detail) {
    report_.html += fmt::format("<p class=\"verdict{}\"><strong>{}</strong> {}</p>\n", good ? "" : " bad",
                                escape_markup(headline), escape_markup(detail));
  }
  void list(const Names& items) {
    if (items.empty()) return;
    report_.html += "<ul>\n";
    for (const std::string& item : items) add("li", item);
    report_.html += "</ul>\n";
  }
  void tables(std::string_view heading, const std::vector<Grid>& grids) {
    if (!grids.empty()) add("h2", heading);
    for (const Grid& grid : grids) report_.html += to_html(grid);
  }
  void figure(const Chart& chart) {
    const auto& [file, svg] = report_.figures.emplace_back(chart.name + ".svg", to_svg(chart));
    report_.html += fmt::format(
        "<figure>\n{}<figcaption><a download=\"{}\" href=\"{}\">Save as SVG</a></figcaption>\n</figure>\n",
        svg, file, data_address(svg));
  }
  Report finish() {
    report_.html += "</body>\n</html>\n";
    return std::move(report_);
  }

 private:
  Report report_;
};

void add_verdicts(const Summary& summary, Page& page) {
  for (const MethodSummary& method : summary.methods) {
    if (!method.has_draws) continue;
    if (summary.sweep) {
      page.verdict(method.unconverged_runs == 0,
                   fmt::format("{} converged in {} of {} replications.", method.method,
                               summary.sweep->complete - method.unconverged_runs, summary.sweep->complete),
                   fmt::format("The limits are {} for R-hat and {} for bulk ESS.", kLargestRhat,
                               least_ess(method.convergence)));
      continue;
    }
    const bool converged = verdict_on(method) == Verdict::kConverged;
    const auto [rhat, ess] = worst_diagnostics(method);
    page.verdict(
        converged, method.method + (converged ? " has converged." : " has not converged."),
        fmt::format("The largest R-hat is {} (limit {}), and the smallest bulk ESS is {} (limit {}).",
                    format_fixed(rhat, 3), kLargestRhat, format_fixed(ess, 0),
                    least_ess(method.convergence)));
  }
  page.list(spelled(summary.warnings, Spelling::kFlags));
}

std::string title_of(const Manifest& manifest) {
  const Path input = manifest.inputs().front();
  const std::string name =
      input.empty() ? "data in memory" : (input == "-" ? "standard input" : input.filename().string());
  return fmt::format("Crosshatch {} of {}", manifest.sweep ? "sweep" : "fit", name);
}

void add_draws(const Run& run, const Summary& summary, Page& page) {
  page.add("h2", "Traces");
  for (const Posterior& fitted : run.replication().results) {
    if (fitted.has_draws()) page.figure(trace_chart(fitted));
  }
  page.add("h2", "Posteriors");
  page.figure(density_chart(summary));
  page.figure(box_chart(summary));
}

}  // namespace

Report make_report(const Run& run, const std::string& reference) {
  const Plan& plan = run.manifest().plan;
  const Summary summary = summarise_run(run, {.reference = reference, .keep_distributions = true}).summary;
  if (summary.methods.empty())
    refuse("{} has no result to report on. {}", run.name(), join(summary.warnings, " "));
  const auto& sweep = run.manifest().sweep;
  Page page(title_of(run.manifest()));
  page.add("code", plan.model.formula);
  add_verdicts(summary, page);
  page.add("p", fmt::format("{}. Family: {}; {}prior: {}; seed: {}.", describe_data(summary),
                            describe(find_family(plan.model.family, plan.model.link)),
                            plan.model.weights.empty() ? "" : "weights: " + plan.model.weights + "; ",
                            describe(plan.model.prior), plan.seed));
  if (sweep) {
    page.add("h2", "Barycenters");
    page.figure(box_chart(summary));
  }
  page.tables("Estimates", estimate_tables(summary));
  page.tables("Distances", distance_tables(summary));
  const auto sampler = std::find_if(summary.methods.begin(), summary.methods.end(),
                                    [](const MethodSummary& method) { return method.has_draws; });
  if (sampler == summary.methods.end()) return page.finish();
  if (!sweep) add_draws(run, summary, page);
  const std::string target = summary.reference.empty() ? sampler->method : summary.reference;
  page.add("h2", "W2 against CPU time");
  page.figure(efficiency_chart(efficiency_of(run, target), summary.layout, target));
  if (!sweep && plan.keeps_effects()) {
    const Posterior posterior = run.posterior();
    if (!posterior.check.bins.empty()) {
      page.add("h2", "Check of the model");
      page.add("p",
               "Each thin line is a set of responses that one posterior draw simulates for the same rows. If "
               "the model suits the data, the observed line looks like one of them.");
      page.figure(check_chart(posterior));
    }
    page.add("h2", "Effects");
    page.figure(effects_chart(posterior.effects()->factors, posterior.method));
  }
  return page.finish();
}

}  // namespace crosshatch::io
