// Data and set-up that the benchmarks share.
#pragma once

#include <benchmark/benchmark.h>

#include "engine/schedule/fit.h"
#include "engine/study/scenario.h"

namespace crosshatch::bench {

Scenario scenario_named(const std::string& name);

/// The data of a built-in scenario or of "insteval", with its cells indexed. Each is built once.
/// Null, with the benchmark marked as skipped, if InstEval is not there.
const Fit* data_named(const std::string& data, benchmark::State& state,
                      const Family& family = gaussian_family());

/// Runs a benchmark once for each instruction set that the machine has.
void on_each_instruction_set(benchmark::internal::Benchmark* benchmark);

/// Switches to the instruction set that `on_each_instruction_set` chose, until the end of its scope.
class ChosenInstructionSet {
 public:
  explicit ChosenInstructionSet(benchmark::State& state);
  ChosenInstructionSet(const ChosenInstructionSet&) = delete;
  ChosenInstructionSet& operator=(const ChosenInstructionSet&) = delete;
  ~ChosenInstructionSet();
};

/// Reports `amount` for each iteration as a rate.
void report_rate(benchmark::State& state, const std::string& name, double amount);

}  // namespace crosshatch::bench
