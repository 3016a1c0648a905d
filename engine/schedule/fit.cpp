#include "engine/schedule/fit.h"

#include <algorithm>
#include <cmath>

#include "engine/base/clock.h"
#include "engine/base/errors.h"

namespace crosshatch {
namespace {

void check_memory(const Job& job, const Plan& plan) {
  const Sampler& sampler = job.sampler;
  const RunLength& length = sampler.length;
  const double tasks = std::ceil(length.chains / static_cast<double>(sampler.chains_in_task));
  const auto threads = static_cast<double>(current_threads());
  const double moments =
      plan.keeps_effects() ? 2.0 * sizeof(Lanes) * static_cast<double>(job.problem.data.effect_count()) : 0;
  // A checkpoint copies a task's state, and the summary sorts one parameter's draws on each thread.
  const double live_tasks = job.target ? tasks : std::min(tasks, threads);
  const double bytes = (live_tasks + 0.5 * std::min(tasks, threads)) * sampler.task_bytes +
                       std::ceil(length.chains / double{kLanes}) * moments +
                       threads * 80 * length.chains * static_cast<double>(length.draws);
  require_memory(
      bytes, plan.memory_limit,
      fmt::format("{} with {} chains of {} draws", job.method, length.chains, with_commas(length.draws)),
      "Use fewer chains, draws or threads, and ⟦thin⟧ for a longer run.");
}

std::vector<VariancePrior> variance_priors(const Dataset& data) {
  const Conditioning& conditioning = data.store.conditioning;
  const Names& labels = data.layout[kVariances].labels;
  Vector units(labels.size(), conditioning.unit);
  double* unit = units.data();
  for (std::size_t k = 0; k < data.store.factors.size() && data.basis(k) != nullptr; ++k) {
    for (const double spread : data.basis(k)->spreads) *unit++ /= spread;
  }
  if (data.slopes) *unit *= std::sqrt(data.slopes->mean_weight);
  return make_priors(data.model.options.prior, labels, conditioning.response_sd / conditioning.unit, units);
}

void set_up(Job& job, const Plan& plan) {
  const Stopwatch stopwatch;
  const Method& method = find_method(job.method);
  if (method.estimate != nullptr) {
    job.estimate = method.estimate(job.problem.data);
  } else {
    job.sampler = method.prepare(job.problem);
    job.target = target_of(job.sampler, job.problem.options);
    if (!job.target && job.problem.options.max_draws) {
      job.sampler.warnings.push_back(
          fmt::format("⟦max_draws⟧ only shortens {}'s chains, unless they have a ⟦target_ess⟧.", job.method));
    }
    check_memory(job, plan);
  }
  job.setup_seconds = stopwatch.seconds();
}

}  // namespace

Fit::Fit(Table table, const Plan& plan, std::uint32_t replication, const std::optional<Model>& stored)
    : Fit(std::make_shared<Dataset>(build_dataset(make_design(std::move(table), plan.model, stored),
                                                  {.index_cells = plan.uses_subsets(),
                                                   .keep_sample = plan.keeps_effects(),
                                                   .memory_limit = plan.memory_limit})),
          plan, replication) {}

Fit::Fit(std::shared_ptr<const Dataset> data, Plan plan, std::uint32_t replication)
    : data_(std::move(data)), plan_(std::move(plan)), replication_(replication) {
  const std::vector<VariancePrior> priors = variance_priors(*data_);
  for (const MethodPlan& method : plan_.methods) {
    const Stream stream{
        .seed = plan_.seed, .replication = replication, .purpose = find_method(method.name).purpose};
    Job job{.method = method.name, .problem = {*data_, data_->store, priors, method.options, stream}};
    try {
      set_up(job, plan_);
    } catch (const InputError&) {
      job.failure = std::current_exception();
    } catch (const MethodError&) {
      job.failure = std::current_exception();
    }
    jobs_.push_back(std::move(job));
  }
}

Fit Fit::with(std::vector<MethodPlan> methods) const {
  Plan plan = plan_;
  plan.methods = std::move(methods);
  return {data_, std::move(plan), replication_};
}

void Fit::check() const {
  for (const Job& job : jobs_) {
    if (job.failure) std::rethrow_exception(job.failure);
  }
}

void Fit::pin_settings(Plan& plan) const {
  for (const Job& job : jobs_) {
    if (job.estimate || job.failure) continue;
    const RunLength& length = job.sampler.length;
    MethodOptions chosen =
        overridden(job.sampler.settings, {length.chains, length.warmup, length.draws, length.thin});
    if (job.target) {
      chosen.target_ess = job.target->ess;
      chosen.max_warmup = job.target->max_warmup;
    }
    for (MethodPlan& method : plan.methods) {
      if (method.name == job.method) method.options = overridden(chosen, method.options);
    }
  }
}

}  // namespace crosshatch
