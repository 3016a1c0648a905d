// One step of each sampler, and subset selection, on one thread.
#include "bench/fixtures.h"
#include "engine/methods/subset/selector.h"

namespace crosshatch::bench {
namespace {

void step(benchmark::State& state, const std::string& method, const std::string& data, std::uint32_t batch,
          const Family& family = gaussian_family()) {
  const Fit* base = data_named(data, state, family);
  if (base == nullptr) return;
  const ChosenInstructionSet chosen(state);
  const Fit fit = base->with({{method, {.warmup = 0, .batch_rows = batch, .batch_cols = batch}}});
  const std::vector<Job>& jobs = fit.jobs();
  Team alone;
  const std::unique_ptr<Chains> chains = jobs[0].sampler.start(jobs[0].problem.stream, alone);
  chains->step(0, alone);  // which may look for a start
  for (std::uint32_t iteration = 1; state.KeepRunning(); ++iteration) chains->step(iteration, alone);
  report_rate(state, "draws", static_cast<double>(jobs[0].sampler.chains_in_task));
}
BENCHMARK_CAPTURE(step, collapsed_insteval, "collapsed", "insteval", 0)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, collapsed_movielens_like, "collapsed", "movielens-like", 0)
    ->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, ordinal_insteval, "collapsed", "insteval", 0, ordinal_family(probit_link()))
    ->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, logit_movielens_like, "collapsed", "movielens-like", 0, binomial_family(logit_link()))
    ->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, gibbs_movielens_like, "gibbs", "movielens-like", 0)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, psgld_insteval, "psgld", "insteval", 200)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, psgld_movielens_like, "psgld", "movielens-like", 200)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, psgld_balanced_20, "psgld", "balanced", 20)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, psgld_cv_movielens_like, "psgld-cv", "movielens-like", 200)
    ->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, sgld_balanced_20, "sgld", "balanced", 20)->Apply(on_each_instruction_set);
BENCHMARK_CAPTURE(step, sgld_balanced_200, "sgld", "balanced", 200)->Apply(on_each_instruction_set);

void subset_selection(benchmark::State& state, const std::string& data) {
  const Fit* fit = data_named(data, state);
  if (fit == nullptr) return;
  SubsetSelector selector(*fit->data(), {200, 200});
  Random random(Stream{});
  double ratings = 0;
  while (state.KeepRunning()) ratings += static_cast<double>(selector.select(random).values.size());
  report_rate(state, "ratings", ratings / static_cast<double>(state.iterations()));
}
BENCHMARK_CAPTURE(subset_selection, insteval, "insteval");
BENCHMARK_CAPTURE(subset_selection, movielens_like, "movielens-like");

}  // namespace
}  // namespace crosshatch::bench
