#include "engine/schedule/job.h"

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
      plan.keeps_effects() ? 2.0 * sizeof(Lanes) * static_cast<double>(job.problem.store.total_levels()) : 0;
  // A checkpoint copies a task's state, and the summary sorts one parameter's draws on each thread.
  const double bytes = std::min(tasks, threads) * 1.5 * sampler.task_bytes +
                       std::ceil(length.chains / double{kLanes}) * moments +
                       threads * 80 * length.chains * static_cast<double>(length.draws);
  require_memory(
      bytes, plan.memory_limit,
      fmt::format("{} with {} chains of {} draws", job.method, length.chains, with_commas(length.draws)),
      "Use fewer chains, draws or threads, and --thin for a longer run.");
}

void set_up(Job& job, const Plan& plan) {
  const Stopwatch stopwatch;
  const Method& method = find_method(job.method);
  if (method.estimate != nullptr) {
    job.estimate = method.estimate(job.problem.store);
  } else {
    job.sampler = method.prepare(job.problem);
    check_memory(job, plan);
  }
  job.setup_seconds = stopwatch.seconds();
}

}  // namespace

Store store_for(Table table, const Plan& plan, const std::optional<Recipe>& stored) {
  return build_store(make_design(std::move(table), plan.model, stored),
                     {.index_cells = plan.uses_subsets(), .memory_limit = plan.memory_limit});
}

std::vector<Job> prepare(const Store& store, const Plan& plan, const std::vector<MethodPlan>& methods,
                         std::uint32_t replication) {
  const auto priors = make_priors(plan.prior, store.parameters.components, store.conditioning.response_sd,
                                  store.conditioning.unit);
  std::vector<Job> jobs;
  for (const MethodPlan& method : methods) {
    const Stream stream{
        .seed = plan.seed, .replication = replication, .purpose = find_method(method.name).purpose};
    Job job{.method = method.name, .problem = {store, priors, method.options, stream}};
    try {
      set_up(job, plan);
    } catch (const InputError&) {
      job.failure = std::current_exception();
    } catch (const MethodError&) {
      job.failure = std::current_exception();
    }
    jobs.push_back(std::move(job));
  }
  return jobs;
}

std::vector<Job> prepare_all(const Store& store, const Plan& plan, const std::vector<MethodPlan>& methods,
                             std::uint32_t replication) {
  std::vector<Job> jobs = prepare(store, plan, methods, replication);
  for (const Job& job : jobs) {
    if (job.failure) std::rethrow_exception(job.failure);
  }
  return jobs;
}

}  // namespace crosshatch
