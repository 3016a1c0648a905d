#include "engine/schedule/tune.h"

#include <algorithm>
#include <numeric>

#include "engine/analysis/distribution.h"
#include "engine/base/errors.h"
#include "engine/schedule/memory_output.h"
#include "engine/schedule/scheduler.h"

namespace crosshatch {
namespace {

class Search {
 public:
  Search(const Store& store, const Plan& plan, Monitor& monitor, double runs)
      : store_(store), plan_(plan), monitor_(monitor), share_(1 / runs) {
    const Fitted exact = run({.name = "collapsed", .options = {.draws = 2000}}, 0);
    for (std::size_t j = 0; j < store.parameters.size(); ++j) reference_.emplace_back(exact.series(j));
  }

  [[nodiscard]] TuningTrial attempt(const Vector& step_sizes) const {
    MethodPlan method = plan_.methods.front();
    Names sizes;
    for (const double size : step_sizes) sizes.push_back(fmt::format("{}", size));
    method.options.step_size = join(sizes, ",");
    TuningTrial trial{.step_sizes = step_sizes};
    try {
      const Fitted fitted = run(method, share_);
      for (std::size_t j = 0; j < reference_.size(); ++j)
        trial.distances.push_back(w2(Distribution(fitted.series(j)), reference_[j]) / reference_[j].sd());
    } catch (const MethodError&) {
      trial.distances.clear();
    }
    return trial;
  }

 private:
  [[nodiscard]] Fitted run(const MethodPlan& method, double share) const {
    MemoryOutput output;
    Scheduler(plan_, output, monitor_).run(prepare_all(store_, plan_, {method}), share);
    return output.result(method.name).fitted;
  }

  const Store& store_;
  const Plan& plan_;
  Monitor& monitor_;
  double share_;
  std::vector<Distribution> reference_;
};

double total(const TuningTrial& trial) {
  return trial.distances.empty() ? HUGE_VAL
                                 : std::accumulate(trial.distances.begin(), trial.distances.end(), 0.0);
}

}  // namespace

Tuning tune(Table table, const Plan& plan, const Vector& multipliers, Monitor& monitor) {
  const Store store = store_for(std::move(table), plan);
  const std::vector<Job> jobs = prepare_all(store, plan, plan.methods);
  const Sampler& sampler = jobs.front().sampler;
  const Vector typical = sampler.typical_step_sizes();
  const Search search(store, plan, monitor, static_cast<double>(multipliers.size() + 1));
  Tuning tuning{store.parameters.names(),
                multipliers,
                std::vector<TuningTrial>(multipliers.size()),
                {},
                sampler.settings};
  run_tasks(multipliers.size(), [&](std::size_t g) {
    Vector sizes = typical;
    for (double& size : sizes) size *= multipliers[g];
    tuning.trials[g] = search.attempt(sizes);
  });

  tuning.best = *std::min_element(tuning.trials.begin(), tuning.trials.end(),
                                  [](const auto& a, const auto& b) { return total(a) < total(b); });
  if (tuning.best.distances.empty())
    throw MethodError("every run on the grid diverged. Try smaller values in --grid");
  TuningTrial hoped = tuning.best;
  for (const TuningTrial& trial : tuning.trials) {
    for (std::size_t j = 0; j < trial.distances.size(); ++j) {
      if (trial.distances[j] >= hoped.distances[j]) continue;
      hoped.distances[j] = trial.distances[j];
      hoped.step_sizes[j] = trial.step_sizes[j];
    }
  }
  const TuningTrial combined = search.attempt(hoped.step_sizes);
  if (total(combined) < total(tuning.best)) tuning.best = combined;
  return tuning;
}

}  // namespace crosshatch
