#include "engine/schedule/scheduler.h"

#include <algorithm>
#include <deque>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

std::string message_of(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace

void Scheduler::run(const Fit& fit, double share) {
  const std::vector<Job>& jobs = fit.jobs();
  double total_cost = 0;
  for (const Job& job : jobs) total_cost += cost_of(job);
  if (total_cost == 0) workplace_.monitor.advance(share, false);

  std::deque<RunningJob> running;
  std::vector<std::pair<RunningJob*, std::size_t>> tasks;
  for (const Job& job : jobs) {
    if (job.failure) {
      workplace_.output.fail(fit.replication(), job.method, message_of(job.failure));
    } else if (job.estimate) {
      workplace_.output.write(fit.replication(), start_result(job));
    } else {
      running.emplace_back(workplace_, fit, job, share * cost_of(job) / total_cost);
      for (std::size_t index = 0; index < running.back().tasks(); ++index)
        tasks.emplace_back(&running.back(), index);
    }
  }
  // The quickest method goes first, so that its result does not wait for the others.
  std::stable_sort(tasks.begin(), tasks.end(), [](const auto& a, const auto& b) {
    return cost_of(a.first->job()) < cost_of(b.first->job());
  });
  run_tasks(tasks.size(),
            [&](std::size_t t) { workplace_.guarded([&] { tasks[t].first->run_task(tasks[t].second); }); });
}

Plan Scheduler::unsettled(Plan plan, std::uint32_t replication) const {
  std::erase_if(plan.methods, [&](const MethodPlan& method) {
    return workplace_.output.is_settled(replication, method.name);
  });
  return plan;
}

void Scheduler::replicate(const Plan& plan, std::uint32_t replication, const MakeFit& make_fit,
                          double share) {
  if (plan.methods.empty()) return workplace_.monitor.advance(share, true);
  std::optional<Fit> fit;
  try {
    const Busy busy(workplace_);
    fit.emplace(make_fit(plan, replication));
  } catch (const InputError& error) {
    for (const MethodPlan& method : plan.methods)
      workplace_.output.fail(replication, method.name, error.what());
    return workplace_.monitor.advance(share, false);
  }
  run(*fit, share);
}

std::size_t Scheduler::sweep(const Plan& plan, const std::vector<std::uint32_t>& replications,
                             const MakeFit& make_fit, std::size_t in_flight) {
  const double share = 1 / static_cast<double>(replications.size());
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> left_to_others = 0;
  run_tasks(std::min(in_flight, replications.size()), [&](std::size_t) {
    for (std::size_t index = next++; index < replications.size() && !workplace_.stopping; index = next++) {
      if (workplace_.monitor.cancelled()) throw Cancelled();
      workplace_.guarded([&] {
        if (!workplace_.output.claim(replications[index])) {
          ++left_to_others;
          return workplace_.monitor.advance(share, true);
        }
        replicate(unsettled(plan, replications[index]), replications[index], make_fit, share);
        workplace_.output.release(replications[index]);
      });
    }
  });
  return left_to_others;
}

}  // namespace crosshatch
