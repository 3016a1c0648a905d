#include "engine/schedule/running_job.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/schedule/logged_draws.h"

namespace crosshatch {
namespace {

std::size_t task_count(const Job& job) {
  return round_up(job.sampler.length.chains, job.sampler.chains_in_task) / job.sampler.chains_in_task;
}

}  // namespace

void Workplace::guarded(const std::function<void()>& body) {
  if (stopping) return;
  try {
    body();
  } catch (const Cancelled&) {
    throw;  // the other tasks see the same request, and save their work first
  } catch (...) {
    stopping = true;
    throw;
  }
}

double cost_of(const Job& job) {
  return job.failure ? 0
                     : job.sampler.step_nanoseconds * job.sampler.length.iterations() *
                           static_cast<double>(task_count(job));
}

Posterior start_result(const Job& job) {
  const Dataset& data = job.problem.data;
  Posterior result{.model = std::make_shared<Model>(data.model),
                   .data = data.summary,
                   .layout = data.layout,
                   .method = job.method,
                   .seconds = job.setup_seconds,
                   .cpu_seconds = job.setup_seconds,
                   .warnings = job.estimate ? job.estimate->warnings : job.sampler.warnings,
                   .convergence = {.target_ess = job.target ? job.target->ess : 0,
                                   .max_draws = job.target ? job.target->max_draws : 0,
                                   .scan = job.sampler.kind,
                                   .lacks_intercept = data.lacks_needed_intercept}};
  if (job.estimate) {
    result.estimates = job.estimate->values;
    result.standard_errors = job.estimate->standard_errors;
  }
  return result;
}

RunningJob::RunningJob(Workplace& workplace, const Fit& fit, const Job& job, double share)
    : workplace_(workplace),
      replication_(fit.replication()),
      job_(job),
      effect_draws_(fit.plan().effect_draws_for(job.sampler.length.chains, job.problem.data.effect_count())),
      length_(job.sampler.length),
      unfinished_(task_count(job)),
      failures_(task_count(job)) {
  const std::size_t together = job.sampler.chains_in_task;
  for (std::size_t first = 0; first < length_.chains; first += together)
    bundles_.push_back({first, std::min(together, length_.chains - first),
                        workplace.output.open(replication_, job.method, first)});
  for (ChainBundle& bundle : bundles_) {
    const ChainTask& task = tasks_.emplace_back(job, bundle, effect_draws_, workplace.monitor,
                                                share / static_cast<double>(bundles_.size()));
    // Checkpoints may be of different stages. The latest shows what the verdicts on the earlier ones were.
    if (job.target) length_ = std::ranges::max(length_, task.saved_length(), {}, &RunLength::iterations);
  }
}

void RunningJob::run_task(std::size_t index) {
  std::call_once(started_, [&] { stopwatch_ = {}; });
  advance(index);
  if (--unfinished_ == 0) conclude();
}

void RunningJob::advance(std::size_t index) {
  const Busy busy(workplace_);
  SpareTeam team(workplace_.busy_threads);
  try {
    // Only later chains give up after a failure, so the one reported does not depend on timing.
    tasks_[index].run(length_, team, [&] { return workplace_.stopping || first_failure_ < index; });
  } catch (const MethodError& error) {
    failures_[index] = error.what();
    for (std::size_t first = first_failure_;
         index < first && !first_failure_.compare_exchange_weak(first, index);) {
    }
  }
}

void RunningJob::conclude() {
  while (!workplace_.stopping) {
    if (first_failure_ != SIZE_MAX)
      return workplace_.output.fail(replication_, job_.method, failures_[first_failure_]);
    std::vector<const EffectRecorder*> recorders;
    for (const ChainTask& task : tasks_) {
      if (task.recorder() != nullptr) recorders.push_back(task.recorder());
    }
    Posterior so_far = result(recorders);
    const auto next = job_.target ? next_length(length_, verdict_on(diagnostics_of(so_far)),
                                                job_.sampler.length, *job_.target)
                                  : std::nullopt;
    if (!next) return write(std::move(so_far));
    length_ = *next;
    parallel_for(tasks_.size(), [&](std::size_t index) { workplace_.guarded([&] { advance(index); }); });
  }
}

Posterior RunningJob::result(const std::vector<const EffectRecorder*>& recorders) const {
  Posterior result = start_result(job_);
  result.length = length_;
  double longest = stopwatch_.seconds();
  for (const ChainTask& task : tasks_) {
    longest = std::max(longest, task.seconds());  // a resumed task has run for longer than this process
    result.cpu_seconds += task.cpu_seconds();
  }
  result.seconds += longest;
  std::shared_ptr<const Effects> effects;
  EffectRecorder::Kept kept;
  if (!recorders.empty()) {
    kept = recorders.front()->kept(length_.draws);
    effects = std::make_shared<Effects>(Effects{EffectRecorder::combine(recorders), kept.draws});
    find_slow_levels(*effects, length_.chains, result.convergence);
  }
  result.draws = std::make_shared<LoggedDraws>(bundles_, result, std::move(effects), kept.ages);
  return result;
}

void RunningJob::write(Posterior finished) {
  const Busy busy(workplace_);
  if (effect_draws_ > 0 && !finished.draws->effects()) {
    SpareTeam team(workplace_.busy_threads);
    const auto drawn =
        draw_effects_afterwards(job_, length_, effect_draws_, bundles_, team, workplace_.monitor);
    std::vector<const EffectRecorder*> recorders;
    for (const EffectRecorder& recorder : drawn) recorders.push_back(&recorder);
    const double seconds = finished.seconds;  // methods are compared by their time for θ
    finished = result(recorders);
    finished.seconds = seconds;
  }
  tasks_.clear();
  if (finished.draws->effects())
    check_against(job_.problem.data.sample, job_.problem.stream.at(UINT32_MAX), finished);
  workplace_.output.write(replication_, finished);
  bundles_.clear();
}

}  // namespace crosshatch
