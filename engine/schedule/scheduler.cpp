#include "engine/schedule/scheduler.h"

#include <algorithm>
#include <deque>
#include <mutex>

#include "engine/base/errors.h"
#include "engine/schedule/chain_task.h"

namespace crosshatch {
namespace {

class Busy {
 public:
  explicit Busy(std::atomic<std::size_t>& count) : count_(count) { ++count_; }
  Busy(const Busy&) = delete;
  Busy& operator=(const Busy&) = delete;
  ~Busy() { --count_; }

 private:
  std::atomic<std::size_t>& count_;
};

std::size_t task_count(const Job& job) {
  return round_up(job.sampler.length.chains, job.sampler.chains_in_task) / job.sampler.chains_in_task;
}

double task_cost(const Job& job) { return job.sampler.step_nanoseconds * job.sampler.length.iterations(); }

std::string message_of(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace

/// The tasks of one job. Whichever of them ends last writes the result.
class Scheduler::RunningJob {
 public:
  RunningJob(Scheduler& scheduler, const Job& job, double task_share)
      : scheduler_(scheduler),
        job_(job),
        replication_(job.problem.stream.replication),
        unfinished_(task_count(job)),
        failures_(task_count(job)) {
    const Sampler& sampler = job.sampler;
    result_ = {.method = job.method,
               .store = &job.problem.store,
               .warnings = sampler.warnings,
               .length = sampler.length};
    for (std::size_t first = 0; first < sampler.length.chains; first += sampler.chains_in_task) {
      result_.groups.push_back({first, std::min(sampler.chains_in_task, sampler.length.chains - first),
                                scheduler.output_.open(replication_, job.method, first)});
    }
    for (ChainGroup& group : result_.groups)
      tasks_.emplace_back(job, group, scheduler.plan_.effect_draws_for(sampler.length.chains),
                          scheduler.monitor_, task_share);
  }

  void run_task(std::size_t index) {
    std::call_once(started_, [&] { stopwatch_ = {}; });
    const Busy busy(scheduler_.busy_threads_);
    SpareTeam team(scheduler_.busy_threads_);
    try {
      // Only later chains give up after a failure, so the one reported does not depend on timing.
      tasks_[index].run(team, [&] { return scheduler_.stopping_ || first_failure_ < index; });
    } catch (const MethodError& error) {
      failures_[index] = error.what();
      for (std::size_t first = first_failure_;
           index < first && !first_failure_.compare_exchange_weak(first, index);) {
      }
    }
    if (--unfinished_ == 0 && !scheduler_.stopping_) finish();
  }

  [[nodiscard]] std::size_t size() const { return tasks_.size(); }
  [[nodiscard]] double cost() const { return task_cost(job_) * static_cast<double>(task_count(job_)); }

 private:
  void finish() {
    if (first_failure_ != SIZE_MAX)
      return scheduler_.output_.fail(replication_, job_.method, failures_[first_failure_]);
    double longest = stopwatch_.seconds();
    std::vector<const EffectRecorder*> recorders;
    for (const ChainTask& task : tasks_) {
      longest = std::max(longest, task.seconds());  // a resumed task has run for longer than this process
      result_.cpu_seconds += task.cpu_seconds();
      if (task.recorder() != nullptr) recorders.push_back(task.recorder());
    }
    result_.seconds = job_.setup_seconds + longest;
    result_.cpu_seconds += job_.setup_seconds;
    if (!recorders.empty()) {
      result_.effects = EffectRecorder::combine(recorders);
    } else if (scheduler_.plan_.keeps_effects()) {
      SpareTeam team(scheduler_.busy_threads_);
      result_.effects =
          draw_effects_afterwards(job_, scheduler_.plan_.effect_draws_for(result_.length.chains),
                                  result_.groups, team, scheduler_.monitor_);
    }
    tasks_.clear();
    scheduler_.output_.write(replication_, result_);
    result_ = {};
  }

  Scheduler& scheduler_;
  const Job& job_;
  std::uint32_t replication_;
  MethodResult result_;
  std::deque<ChainTask> tasks_;
  std::once_flag started_;
  Stopwatch stopwatch_;
  std::atomic<std::size_t> unfinished_;
  std::atomic<std::size_t> first_failure_ = SIZE_MAX;
  Names failures_;
};

void Scheduler::guarded(const std::function<void()>& body) {
  if (stopping_) return;
  try {
    body();
  } catch (const Interrupted&) {
    throw;  // the other tasks see the same request, and save their work first
  } catch (...) {
    stopping_ = true;
    throw;
  }
}

void Scheduler::run(const std::vector<Job>& jobs, double share) {
  double total_cost = 0;
  for (const Job& job : jobs)
    total_cost += job.failure ? 0 : task_cost(job) * static_cast<double>(task_count(job));
  if (total_cost == 0) monitor_.advance(share, false);

  std::deque<RunningJob> running;
  std::vector<std::pair<RunningJob*, std::size_t>> tasks;
  for (const Job& job : jobs) {
    const std::uint32_t replication = job.problem.stream.replication;
    if (job.failure) {
      output_.fail(replication, job.method, message_of(job.failure));
    } else if (job.estimate) {
      output_.write(replication, {.method = job.method,
                                  .store = &job.problem.store,
                                  .seconds = job.setup_seconds,
                                  .cpu_seconds = job.setup_seconds,
                                  .warnings = job.estimate->warnings,
                                  .estimate = job.estimate});
    } else {
      running.emplace_back(*this, job, share * task_cost(job) / total_cost);
      for (std::size_t index = 0; index < running.back().size(); ++index)
        tasks.emplace_back(&running.back(), index);
    }
  }
  // The quickest method goes first, so that its result does not wait for the others.
  std::stable_sort(tasks.begin(), tasks.end(),
                   [](const auto& a, const auto& b) { return a.first->cost() < b.first->cost(); });
  run_tasks(tasks.size(),
            [&](std::size_t t) { guarded([&] { tasks[t].first->run_task(tasks[t].second); }); });
}

std::vector<MethodPlan> Scheduler::unsettled(std::uint32_t replication) const {
  std::vector<MethodPlan> methods = plan_.methods;
  std::erase_if(methods,
                [&](const MethodPlan& method) { return output_.is_settled(replication, method.name); });
  return methods;
}

void Scheduler::replicate(std::uint32_t replication, const std::function<Table(std::uint32_t)>& make_table,
                          double share) {
  const std::vector<MethodPlan> methods = unsettled(replication);
  if (methods.empty()) return monitor_.advance(share, true);
  std::optional<Store> store;
  std::vector<Job> jobs;
  try {
    const Busy busy(busy_threads_);
    jobs = prepare(store.emplace(store_for(make_table(replication), plan_)), plan_, methods, replication);
  } catch (const InputError& error) {
    for (const MethodPlan& method : methods) output_.fail(replication, method.name, error.what());
  }
  run(jobs, share);
}

std::size_t Scheduler::sweep(const std::vector<std::uint32_t>& replications,
                             const std::function<Table(std::uint32_t)>& make_table, std::size_t in_flight) {
  const double share = 1 / static_cast<double>(replications.size());
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> left_to_others = 0;
  run_tasks(std::min(in_flight, replications.size()), [&](std::size_t) {
    for (std::size_t index = next++; index < replications.size() && !stopping_; index = next++) {
      if (monitor_.cancelled()) throw Interrupted();
      guarded([&] {
        if (!output_.claim(replications[index])) {
          ++left_to_others;
          return monitor_.advance(share, true);
        }
        replicate(replications[index], make_table, share);
        output_.release(replications[index]);
      });
    }
  });
  return left_to_others;
}

}  // namespace crosshatch
