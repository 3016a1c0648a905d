#include "io/operations/measure_throughput.h"

#include <cstdlib>

#include "engine/base/errors.h"
#include "engine/posterior/convergence.h"
#include "engine/study/simulation.h"
#include "io/operations/sweep.h"
#include "io/run/run_summary.h"
#include "io/system/machine.h"
#include "io/system/text_output.h"
#include "kernels/instruction_set.h"

namespace crosshatch::io {
namespace {

/// Does the same work on every call, and returns its summary. The summary itself is not timed.
using Work = std::function<std::function<Summary()>()>;

/// A new folder, removed with all that it holds.
struct ScratchFolder {
  explicit ScratchFolder(const std::string& parent) : path(parent + "/scratch-XXXXXX") {
    if (mkdtemp(path.data()) == nullptr) fail_on("write", parent);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  std::string path;
};

class Workloads {
 public:
  Workloads(const ThroughputRequest& request, Observer& observer) : request_(request), observer_(observer) {}

  [[nodiscard]] Workload chains(const std::string& title, double size, const MethodOptions& length) const {
    const Scenario scenario =
        ScenarioChoice{.name = "movielens-like", .scale = size * request_.scale}.load().second;
    const Plan plan{.model = scenario.model(),
                    .methods = {{"collapsed", length}},
                    .effect_draws = 0,
                    .memory_limit = available_memory()};
    require_memory(replication_bytes(scenario, plan), plan.memory_limit, "this measurement",
                   "Use a smaller ⟦scale⟧.");
    const Fit fit(Simulation(scenario, 1, 1).table(), plan);
    return measure({title, fmt::format("{} x collapsed on {} ratings", *length.chains,
                                       with_commas(fit.data()->store.rows))},
                   1, [&] { return [results = run_in_memory(fit)] { return summarise(results); }; });
  }

  [[nodiscard]] Workload study(std::uint32_t replications) const {
    SweepRequest request{.scenario = {.name = "missing-90", .scale = request_.scale},
                         .replications = replications,
                         .sampling = {.methods = {"collapsed"}, .prior = {}}};
    return measure(
        {"sweep", fmt::format("{} replications of missing-90, simulated, fitted and written", replications)},
        replications, [&] {
          const auto scratch = std::make_shared<ScratchFolder>(request_.folder);
          request.destination.folder = scratch->path;
          Observer unwatched;
          return [scratch, run = sweep(request, unwatched)] { return summarise_run(run).summary; };
        });
  }

 private:
  /// Thread counts take turns within each repeat, so that drift in the machine's speed hits them alike.
  [[nodiscard]] Workload measure(Workload workload, double data_sets, const Work& work) const {
    observer_.note(fmt::format("Timing {}: {}", workload.name, workload.description));
    for (std::size_t count = 1; count < current_threads(); count *= 2) workload.threads.push_back(count);
    workload.threads.push_back(current_threads());
    std::vector<Vector> seconds(workload.threads.size());
    for (std::uint32_t repeat = 0; repeat < request_.repeats; ++repeat) {
      for (std::size_t t = 0; t < seconds.size(); ++t) {
        std::function<Summary()> summary;
        const Stopwatch stopwatch;
        with_threads(workload.threads[t], [&] { summary = work(); });
        seconds[t].push_back(stopwatch.seconds());
        if (workload.draws > 0) continue;
        const MethodSummary method = summary().methods.front();
        workload.draws = data_sets * method.length.chains * method.length.draws;
        workload.effective_draws = data_sets * worst_diagnostics(method).second;
      }
    }
    for (const Vector& timings : seconds) workload.seconds.push_back(Distribution(timings).quantile(0.5));
    return workload;
  }

  const ThroughputRequest& request_;
  Observer& observer_;
};

}  // namespace

void ThroughputRequest::declare(OptionList& list) {
  list.text("o,output", "FOLDER", folder, "For throughput.json and throughput.svg (default: throughput)");
  list.flag("overwrite", overwrite, "Replace those files if they exist");
  list.count("repeats", repeats, 1, 1000, "Timings for each point, of which the median counts (default 5)");
  list.number("scale", scale, "Multiply the size of the data");
}

Throughput measure_throughput(const ThroughputRequest& request, Observer& observer) {
  make_folder(request.folder, false);
  TextOutput json(Path(request.folder) / "throughput.json", request.overwrite);
  TextOutput svg(Path(request.folder) / "throughput.svg", request.overwrite);
  const auto most = static_cast<std::uint32_t>(current_threads());
  const Workloads workloads(request, observer);
  Throughput result{processor_name(), kernels::active_instruction_set(), available_cores()};
  result.workloads = {
      workloads.chains("many chains", 1, {.chains = std::min(4096U, 2 * most * std::uint32_t{kLanes})}),
      workloads.chains("one chain", 10, {.chains = 1, .warmup = 20, .draws = 200}),
      workloads.study(8 * most)};
  json.write(throughput_json(result));
  json.finish();
  svg.write(throughput_svg(result));
  svg.finish();
  return result;
}

}  // namespace crosshatch::io
