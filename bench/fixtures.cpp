#include "bench/fixtures.h"

#include <map>

#include "engine/study/simulation.h"
#include "io/scenario/scenario_file.h"
#include "io/table/reader.h"
#include "kernels/instruction_set.h"

namespace crosshatch::bench {

Scenario scenario_named(const std::string& name) { return io::parse_scenario(io::scenario_text(name), name); }

const Fit* data_named(const std::string& data, benchmark::State& state, const Family& family) {
  static std::map<std::pair<std::string, const Family*>, Fit> fits;
  if (const auto found = fits.find({data, &family}); found != fits.end()) return &found->second;
  ModelOptions model{.formula = "y ~ studage + lectage + service + (1|s) + (1|d)",
                     .family = std::string(family.traits.name),
                     .link = unusual_link(family)};
  Table table;
  if (data != "insteval") {
    const Scenario scenario = with_family(scenario_named(data), family);
    model = scenario.model();
    table = Simulation(scenario, 1, 1).table();
  } else if (const io::Path path = CROSSHATCH_DATA_DIR "/insteval.csv"; exists(path)) {
    table = io::read_table(path, columns_to_fit(model)).table;
  } else {
    state.SkipWithError("insteval.csv is not in CROSSHATCH_DATA_DIR");
    return nullptr;
  }
  // A subset method in the plan is what makes the cells be indexed.
  const Plan plan{.model = model, .methods = {{.name = family.traits.has_residual ? "psgld" : "collapsed"}}};
  return &fits.try_emplace({data, &family}, std::move(table), plan).first->second;
}

void on_each_instruction_set(benchmark::internal::Benchmark* benchmark) {
  benchmark->DenseRange(0, static_cast<std::int64_t>(kernels::available_instruction_sets().size()) - 1);
}

ChosenInstructionSet::ChosenInstructionSet(benchmark::State& state) {
  kernels::select_instruction_set(kernels::available_instruction_sets()[state.range(0)]);
  state.SetLabel(kernels::active_instruction_set());
}

ChosenInstructionSet::~ChosenInstructionSet() {
  kernels::select_instruction_set(kernels::available_instruction_sets().front());
}

void report_rate(benchmark::State& state, const std::string& name, double amount) {
  state.counters[name] = benchmark::Counter(amount, benchmark::Counter::kIsIterationInvariantRate);
}

}  // namespace crosshatch::bench
