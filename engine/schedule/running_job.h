// The tasks of one job, from their start to its result. Whichever ends last lengthens the run for as long as
// its target needs, and writes the result.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "engine/schedule/chain_task.h"

namespace crosshatch {

/// What all jobs of a run share.
struct Workplace {
  Output& output;
  Monitor& monitor;
  std::atomic<std::size_t> busy_threads = 0;
  std::atomic<bool> stopping = false;

  /// Calls `body`. If it throws, everything else stops soon after.
  void guarded(const std::function<void()>& body);
};

/// Counts a thread as busy until the end of the scope.
class Busy {
 public:
  explicit Busy(Workplace& workplace) : count_(workplace.busy_threads) { ++count_; }
  Busy(const Busy&) = delete;
  Busy& operator=(const Busy&) = delete;
  ~Busy() { --count_; }

 private:
  std::atomic<std::size_t>& count_;
};

/// Roughly how many nanoseconds a job's first stage takes.
double cost_of(const Job& job);
/// All of a job's result that does not depend on running it.
Posterior start_result(const Job& job);

class RunningJob {
 public:
  /// `share` is the job's part of the whole run.
  RunningJob(Workplace& workplace, const Fit& fit, const Job& job, double share);

  [[nodiscard]] std::size_t tasks() const { return tasks_.size(); }
  [[nodiscard]] const Job& job() const { return job_; }
  void run_task(std::size_t index);

 private:
  void advance(std::size_t index);
  void conclude();
  /// The result as it stands. Its draws are in the tasks' logs.
  [[nodiscard]] Posterior result(const std::vector<const EffectRecorder*>& recorders) const;
  void write(Posterior finished);

  Workplace& workplace_;
  std::uint32_t replication_;
  const Job& job_;
  std::uint32_t effect_draws_;
  RunLength length_;  // at the end of the current stage
  std::vector<ChainBundle> bundles_;
  std::deque<ChainTask> tasks_;
  std::once_flag started_;
  Stopwatch stopwatch_;
  std::atomic<std::size_t> unfinished_;
  std::atomic<std::size_t> first_failure_ = SIZE_MAX;
  Names failures_;
};

}  // namespace crosshatch
