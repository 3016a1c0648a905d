#include "engine/study/tune.h"

#include <algorithm>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/posterior/distribution.h"
#include "engine/schedule/memory_output.h"

namespace crosshatch {
namespace {

class Search {
 public:
  Search(const Fit& fit, Monitor& monitor, double runs) : fit_(fit), monitor_(monitor), share_(1 / runs) {
    const Posterior exact = run({.name = "collapsed", .options = {.draws = 2000}}, 0);
    for (std::size_t j = 0; j < exact.layout.size(); ++j) reference_.emplace_back(exact.series(j));
  }

  [[nodiscard]] TuningTrial attempt(const Vector& step_sizes) const {
    MethodPlan method = fit_.plan().methods.front();
    Names sizes;
    for (const double size : step_sizes) sizes.push_back(fmt::format("{}", size));
    method.options.step_size = join(sizes, ",");
    TuningTrial trial{.step_sizes = step_sizes};
    try {
      const Posterior fitted = run(method, share_);
      for (std::size_t j = 0; j < reference_.size(); ++j)
        trial.distances.push_back(w2(Distribution(fitted.series(j)), reference_[j]) / reference_[j].sd());
    } catch (const MethodError&) {
      trial.distances.clear();
    }
    return trial;
  }

 private:
  [[nodiscard]] Posterior run(const MethodPlan& method, double share) const {
    return run_in_memory(fit_.with({method}), monitor_, share).front();
  }

  const Fit& fit_;
  Monitor& monitor_;
  double share_;
  std::vector<Distribution> reference_;
};

double total(const TuningTrial& trial) {
  return trial.distances.empty() ? HUGE_VAL
                                 : std::accumulate(trial.distances.begin(), trial.distances.end(), 0.0);
}

}  // namespace

Tuning tune(const Fit& fit, const Vector& multipliers, Monitor& monitor) {
  const Sampler& sampler = fit.jobs().front().sampler;
  const Vector typical = sampler.typical_step_sizes();
  const Search search(fit, monitor, static_cast<double>(multipliers.size() + 1));
  Tuning tuning{fit.data()->layout.names(),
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
    throw MethodError("every run on the grid diverged. Try smaller values in ⟦grid⟧");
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
