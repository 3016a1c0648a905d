// Table parsing, HDF5 writing and W2.
#include <unistd.h>

#include "bench/fixtures.h"
#include "engine/schedule/memory_output.h"
#include "engine/study/simulation.h"
#include "io/operations/make_data.h"
#include "io/run/result_file.h"
#include "io/table/reader.h"

namespace crosshatch::bench {
namespace {

io::Path scratch_file() {
  return std::filesystem::temp_directory_path() / ("crosshatch-bench-" + std::to_string(getpid()));
}

void table_parsing(benchmark::State& state) {
  const Scenario scenario = scenario_named("movielens-like");
  io::simulate({.scenario = {.name = "movielens-like"}}, {scratch_file()});
  const auto requests = columns_to_fit(scenario.model());
  std::uint64_t rows = 0;
  with_threads(state.range(0), [&] {
    while (state.KeepRunning()) rows = io::read_table(scratch_file(), requests).table.rows;
  });
  report_rate(state, "ratings", static_cast<double>(rows));
  report_rate(state, "bytes", static_cast<double>(file_size(scratch_file())));
  remove(scratch_file());
}
BENCHMARK(table_parsing)->ArgName("threads")->Arg(1)->Arg(2)->UseRealTime();

void hdf5_writing(benchmark::State& state) {
  const MethodOptions length{
      .chains = kLanes, .warmup = 0, .draws = static_cast<std::uint32_t>(state.range(0))};
  const Scenario scenario = scaled(scenario_named("small"), 0.01);
  const Plan plan{.model = scenario.model(), .methods = {{"gibbs", length}}, .effect_draws = 0};
  const Posterior result = run_in_memory(Fit(Simulation(scenario, 1, 1).table(), plan)).front();
  while (state.KeepRunning()) io::write_result(scratch_file(), result, false);
  report_rate(state, "draws", kLanes * result.length.draws);
  report_rate(state, "bytes", static_cast<double>(file_size(scratch_file())));
  remove(scratch_file());
}
BENCHMARK(hdf5_writing)->ArgName("draws")->Arg(500)->Arg(100'000)->UseRealTime();

/// From unsorted samples of unequal size.
void w2_distance(benchmark::State& state) {
  Random random(Stream{});
  std::array samples{Vector(4000), Vector(2999)};
  for (Vector& sample : samples) {
    for (double& value : sample) value = random.normal();
  }
  while (state.KeepRunning())
    benchmark::DoNotOptimize(w2(Distribution(samples[0]), Distribution(samples[1])));
  report_rate(state, "draws", static_cast<double>(samples[0].size() + samples[1].size()));
}
BENCHMARK(w2_distance);

}  // namespace
}  // namespace crosshatch::bench
