// crosshatch throughput: speed against the number of threads, on this machine.
#include <cstdlib>

#include "engine/base/errors.h"
#include "engine/schedule/memory_output.h"
#include "engine/schedule/scheduler.h"
#include "engine/simulation/simulation.h"
#include "io/report/throughput.h"
#include "io/run/run_reader.h"
#include "io/system/machine.h"
#include "io/system/text_output.h"
#include "kernels/instruction_set.h"
#include "tools/cli/commands.h"
#include "tools/cli/running.h"

namespace crosshatch::cli {
namespace {

/// Does the same work on every call, and returns its summary. The summary itself is not timed.
using Work = std::function<std::function<Summary()>()>;

/// A new folder, removed with all that it holds.
struct ScratchFolder {
  explicit ScratchFolder(const std::string& parent) : path(parent + "/scratch-XXXXXX") {
    if (mkdtemp(path.data()) == nullptr) io::fail_on("write", parent);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  std::string path;
};

class ThroughputCommand final : public Command {
 public:
  ThroughputCommand()
      : Command("throughput", "Measure draws per second from one thread to all cores",
                "throughput -o throughput") {
    text("-o,--output", "FOLDER", folder_, "For throughput.json and throughput.svg (default: throughput)");
    flag("--overwrite", overwrite_, "Replace those files if they exist");
    count("--threads", threads, 1, 4096, "The most threads to try (default: all cores)");
    count("--repeats", repeats_, 1, 1000, "Timings for each point, of which the median counts (default 5)");
    number("--scale", scale_, "Multiply the size of the data");
    add_instruction_set(*this);
    flag("--json", json_, "Print the JSON");
    messages_.add_to(*this);
  }

  int run() override {
    std::filesystem::create_directories(folder_);
    io::TextOutput json(io::Path(folder_) / "throughput.json", overwrite_);
    io::TextOutput svg(io::Path(folder_) / "throughput.svg", overwrite_);
    const auto most = static_cast<std::uint32_t>(current_threads());
    io::Throughput result{io::processor_name(), kernels::active_instruction_set(), io::available_cores()};
    result.workloads = {
        measure_chains("many chains", 1, {.chains = std::min(4096U, 2 * most * std::uint32_t{kLanes})}),
        measure_chains("one chain", 10, {.chains = 1, .warmup = 20, .draws = 200}), measure_sweep(8 * most)};
    json.write(io::throughput_json(result));
    json.finish();
    svg.write(io::throughput_svg(result));
    svg.finish();
    io::print(json_ ? io::throughput_json(result) : io::throughput_text(result));
    messages_.note("throughput.json and throughput.svg are in " + folder_);
    return 0;
  }

 private:
  /// Thread counts take turns within each repeat, so that drift in the machine's speed hits them alike.
  [[nodiscard]] io::Workload measure(io::Workload workload, double data_sets, const Work& work) const {
    messages_.note(fmt::format("Timing {}: {}", workload.name, workload.description));
    for (std::size_t count = 1; count < current_threads(); count *= 2) workload.threads.push_back(count);
    workload.threads.push_back(current_threads());
    std::vector<Vector> seconds(workload.threads.size());
    for (std::uint32_t repeat = 0; repeat < repeats_; ++repeat) {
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

  [[nodiscard]] io::Workload measure_chains(const std::string& title, double size,
                                            const MethodOptions& length) const {
    const Scenario scenario = ScenarioFlags{.name = "movielens-like", .scale = size * scale_}.load().second;
    const Plan plan{.model = scenario.model(),
                    .methods = {{"collapsed", length}},
                    .effect_draws = 0,
                    .memory_limit = io::available_memory()};
    require_memory(replication_bytes(scenario, plan), plan.memory_limit, "this measurement",
                   "Use a smaller --scale.");
    const Store store = store_for(Simulation(scenario, 1, 1).table(), plan);
    const std::vector<Job> jobs = prepare_all(store, plan, plan.methods);
    return measure({title, fmt::format("{} x collapsed on {} ratings", jobs[0].sampler.length.chains,
                                       with_commas(store.summary.observations))},
                   1, [&] {
                     const auto output = std::make_shared<MemoryOutput>();
                     Monitor unwatched;
                     Scheduler(plan, *output, unwatched).run(jobs);
                     return [output] { return summarise({output->result("collapsed").fitted}); };
                   });
  }

  [[nodiscard]] io::Workload measure_sweep(std::uint32_t replications) const {
    auto loaded = ScenarioFlags{.name = "missing-90", .scale = scale_}.load();
    const Scenario& scenario = loaded.second;
    loaded.first.replications = replications;
    const io::Manifest manifest{
        .plan = {.model = scenario.model(), .methods = {{.name = "collapsed"}}, .effect_draws = 0},
        .sweep = loaded.first};
    return measure(
        {"sweep", fmt::format("{} replications of missing-90, simulated, fitted and written", replications)},
        replications, [&] {
          const auto scratch = std::make_shared<ScratchFolder>(folder_);
          io::RunWriter writer(scratch->path, manifest, io::RunWriter::Start::kNew);
          writer.confirm(manifest);
          Monitor unwatched;
          run_sweep(writer, scenario, Shard(), unwatched);
          return [scratch, folder = writer.folder()] { return io::summarise_run(folder).summary; };
        });
  }

  std::string folder_ = "throughput";
  bool overwrite_ = false;
  std::uint32_t repeats_ = 5;
  double scale_ = 1;
  bool json_ = false;
  Messages messages_;
};

}  // namespace

std::unique_ptr<Command> throughput_command() { return std::make_unique<ThroughputCommand>(); }

}  // namespace crosshatch::cli
