#include "io/report/throughput.h"

#include <fmt/format.h>

#include <cmath>

#include "io/report/grid.h"
#include "io/report/svg.h"
#include "io/system/json.h"

namespace crosshatch::io {
namespace {

constexpr double kProjectedCores = 64;

double speed_up(const Workload& workload, std::size_t t) { return workload.seconds[0] / workload.seconds[t]; }
double efficiency(const Workload& workload, std::size_t t) {
  return speed_up(workload, t) / static_cast<double>(workload.threads[t]);
}

/// Karp and Flatt's estimate, from the most threads that had a core each. It counts every loss as serial
/// work.
double serial_fraction(const Workload& workload, std::size_t cores) {
  std::size_t t = workload.threads.size() - 1;
  while (workload.threads[t] > cores) --t;
  const auto threads = static_cast<double>(workload.threads[t]);
  return t == 0 ? std::nan("") : std::max(0.0, (threads / speed_up(workload, t) - 1) / (threads - 1));
}

/// Amdahl's law.
double projected_speed_up(double serial) { return 1 / (serial + (1 - serial) / kProjectedCores); }

std::string machine_of(const Throughput& result) {
  return fmt::format("{}, {} cores, {}", result.processor, result.cores, result.instruction_set);
}

}  // namespace

std::string throughput_text(const Throughput& result) {
  std::string text = machine_of(result) + "\n";
  for (const Workload& workload : result.workloads) {
    Grid grid{workload.name + ": " + workload.description,
              {"threads", "seconds", "draws/s", "effective draws/s", "speed-up", "efficiency"}};
    for (std::size_t t = 0; t < workload.threads.size(); ++t) {
      const double seconds = workload.seconds[t];
      grid.rows.push_back({std::to_string(workload.threads[t]), format_significant(seconds),
                           format_significant(workload.draws / seconds),
                           format_significant(workload.effective_draws / seconds),
                           format_fixed(speed_up(workload, t), 2),
                           format_fixed(100 * efficiency(workload, t), 0) + "%"});
    }
    text += "\n" + to_terminal(grid);
    const double serial = serial_fraction(workload, result.cores);
    if (std::isnan(serial)) continue;
    if (serial == 0) {
      text += "  The serial fraction is lost in the timings' noise. More repeats may show it.\n";
      continue;
    }
    text += fmt::format("  Serial fraction {:.1f}%.", 100 * serial);
    if (static_cast<double>(std::min(result.cores, workload.threads.back())) < kProjectedCores) {
      text += fmt::format(" Projection, not measured: {:.0f} times on {} cores.", projected_speed_up(serial),
                          kProjectedCores);
    }
    text += "\n";
  }
  return text;
}

std::string throughput_json(const Throughput& result) {
  Json json{{"cpu", result.processor}, {"instruction_set", result.instruction_set}, {"cores", result.cores}};
  for (const Workload& workload : result.workloads) {
    const double serial = serial_fraction(workload, result.cores);
    Json entry{{"name", workload.name},
               {"description", workload.description},
               {"serial_fraction", serial},
               {"projection", {{"cores", kProjectedCores}, {"speed_up", projected_speed_up(serial)}}}};
    for (std::size_t t = 0; t < workload.threads.size(); ++t) {
      const double seconds = workload.seconds[t];
      entry["measured"].push_back({{"threads", workload.threads[t]},
                                   {"seconds", seconds},
                                   {"draws_per_second", workload.draws / seconds},
                                   {"effective_draws_per_second", workload.effective_draws / seconds},
                                   {"speed_up", speed_up(workload, t)},
                                   {"efficiency", efficiency(workload, t)}});
    }
    json["workloads"].push_back(entry);
  }
  return to_text(json);
}

std::string throughput_svg(const Throughput& result) {
  Chart chart{.title = "Throughput on " + machine_of(result),
              .legend = {{"measured", style_of(0)}, {"ideal", kMarkStyle}},
              .panel_height = 260};
  for (const Workload& workload : result.workloads) {
    Line measured{.style = style_of(0), .dots = true};
    Line ideal{.style = kMarkStyle, .width = 1};
    for (std::size_t t = 0; t < workload.threads.size(); ++t) {
      measured.x.push_back(static_cast<double>(workload.threads[t]));
      measured.y.push_back(workload.draws / workload.seconds[t]);
      ideal.y.push_back(measured.y.front() * measured.x.back());
    }
    ideal.x = measured.x;
    chart.panels.push_back({.title = workload.name,
                            .x_label = "threads",
                            .y_label = "draws per second",
                            .from_zero = true,
                            .whole_x = true,
                            .lines = {ideal, measured}});
  }
  return to_svg(chart);
}

}  // namespace crosshatch::io
