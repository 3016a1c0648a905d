#include "engine/schedule/scheduler.h"

#include <algorithm>
#include <deque>
#include <mutex>

#include "engine/base/errors.h"
#include "engine/schedule/chain_task.h"
#include "engine/schedule/logged_draws.h"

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

/// All that does not depend on running the job.
Posterior start_result(const Fit& fit, const Job& job) {
  const Dataset& data = *fit.data();
  Posterior result{.model = std::make_shared<Model>(data.model),
                   .data = data.summary,
                   .layout = data.layout,
                   .method = job.method,
                   .seconds = job.setup_seconds,
                   .cpu_seconds = job.setup_seconds,
                   .warnings = job.estimate ? job.estimate->warnings : job.sampler.warnings,
                   .length = job.sampler.length};
  if (job.estimate) {
    result.estimates = job.estimate->values;
    result.standard_errors = job.estimate->standard_errors;
  }
  return result;
}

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
  RunningJob(Scheduler& scheduler, const Fit& fit, const Job& job, double task_share)
      : scheduler_(scheduler),
        fit_(fit),
        job_(job),
        effect_draws_(fit.plan().effect_draws_for(job.sampler.length.chains)),
        unfinished_(task_count(job)),
        failures_(task_count(job)) {
    const Sampler& sampler = job.sampler;

    for (std::size_t first = 0; first < sampler.length.chains; first += sampler.chains_in_task) {
      bundles_.push_back({first, std::min(sampler.chains_in_task, sampler.length.chains - first),
                          scheduler.output_.open(fit.replication(), job.method, first)});
    }
    for (ChainBundle& bundle : bundles_)
      tasks_.emplace_back(job, bundle, effect_draws_, scheduler.monitor_, task_share);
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
      return scheduler_.output_.fail(fit_.replication(), job_.method, failures_[first_failure_]);
    Posterior result = start_result(fit_, job_);
    double longest = stopwatch_.seconds();
    std::vector<const EffectRecorder*> recorders;
    for (const ChainTask& task : tasks_) {
      longest = std::max(longest, task.seconds());  // a resumed task has run for longer than this process
      result.cpu_seconds += task.cpu_seconds();
      if (task.recorder() != nullptr) recorders.push_back(task.recorder());
    }
    result.seconds += longest;
    std::shared_ptr<Effects> effects;
    if (!recorders.empty()) {
      effects = std::make_shared<Effects>(EffectRecorder::combine(job_.problem.data, recorders));
    } else if (effect_draws_ > 0) {
      SpareTeam team(scheduler_.busy_threads_);
      effects = std::make_shared<Effects>(
          draw_effects_afterwards(job_, effect_draws_, bundles_, team, scheduler_.monitor_));
    }
    tasks_.clear();
    result.draws = std::make_shared<LoggedDraws>(bundles_, result, std::move(effects));
    scheduler_.output_.write(fit_.replication(), result);
    bundles_.clear();
  }

  Scheduler& scheduler_;
  const Fit& fit_;
  const Job& job_;
  std::uint32_t effect_draws_;
  std::vector<ChainBundle> bundles_;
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
  } catch (const Cancelled&) {
    throw;  // the other tasks see the same request, and save their work first
  } catch (...) {
    stopping_ = true;
    throw;
  }
}

void Scheduler::run(const Fit& fit, double share) {
  const std::vector<Job>& jobs = fit.jobs();
  double total_cost = 0;
  for (const Job& job : jobs)
    total_cost += job.failure ? 0 : task_cost(job) * static_cast<double>(task_count(job));
  if (total_cost == 0) monitor_.advance(share, false);

  std::deque<RunningJob> running;
  std::vector<std::pair<RunningJob*, std::size_t>> tasks;
  for (const Job& job : jobs) {
    if (job.failure) {
      output_.fail(fit.replication(), job.method, message_of(job.failure));
    } else if (job.estimate) {
      output_.write(fit.replication(), start_result(fit, job));
    } else {
      running.emplace_back(*this, fit, job, share * task_cost(job) / total_cost);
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

Plan Scheduler::unsettled(Plan plan, std::uint32_t replication) const {
  std::erase_if(plan.methods,
                [&](const MethodPlan& method) { return output_.is_settled(replication, method.name); });
  return plan;
}

void Scheduler::replicate(const Plan& plan, std::uint32_t replication, const MakeFit& make_fit,
                          double share) {
  if (plan.methods.empty()) return monitor_.advance(share, true);
  std::optional<Fit> fit;
  try {
    const Busy busy(busy_threads_);
    fit.emplace(make_fit(plan, replication));
  } catch (const InputError& error) {
    for (const MethodPlan& method : plan.methods) output_.fail(replication, method.name, error.what());
    return monitor_.advance(share, false);
  }
  run(*fit, share);
}

std::size_t Scheduler::sweep(const Plan& plan, const std::vector<std::uint32_t>& replications,
                             const MakeFit& make_fit, std::size_t in_flight) {
  const double share = 1 / static_cast<double>(replications.size());
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> left_to_others = 0;
  run_tasks(std::min(in_flight, replications.size()), [&](std::size_t) {
    for (std::size_t index = next++; index < replications.size() && !stopping_; index = next++) {
      if (monitor_.cancelled()) throw Cancelled();
      guarded([&] {
        if (!output_.claim(replications[index])) {
          ++left_to_others;
          return monitor_.advance(share, true);
        }
        replicate(unsettled(plan, replications[index]), replications[index], make_fit, share);
        output_.release(replications[index]);
      });
    }
  });
  return left_to_others;
}

}  // namespace crosshatch
