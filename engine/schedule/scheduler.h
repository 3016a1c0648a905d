// Runs replications × methods × chains as tasks of one oneTBB pool. Which thread runs what never affects a
// draw.
#pragma once

#include <atomic>

#include "engine/schedule/job.h"
#include "engine/schedule/output.h"

namespace crosshatch {

class Scheduler {
 public:
  Scheduler(const Plan& plan, Output& output, Monitor& monitor)
      : plan_(plan), output_(output), monitor_(monitor) {}

  /// Runs the jobs of one data set, which are `share` of the whole run. A method's result is written as soon
  /// as its chains have finished. A MethodError is passed to the output, and the other methods go on.
  void run(const std::vector<Job>& jobs, double share = 1);

  /// Makes, fits and frees each replication's data in turn, with at most `in_flight` of them in memory.
  /// Returns how many were left to other processes.
  std::size_t sweep(const std::vector<std::uint32_t>& replications,
                    const std::function<Table(std::uint32_t)>& make_table, std::size_t in_flight);

  /// The plan's methods that have neither a result nor a recorded failure.
  [[nodiscard]] std::vector<MethodPlan> unsettled(std::uint32_t replication) const;

 private:
  class RunningJob;

  void replicate(std::uint32_t replication, const std::function<Table(std::uint32_t)>& make_table,
                 double share);
  /// Calls `body`. If it throws, everything else stops soon after.
  void guarded(const std::function<void()>& body);

  const Plan& plan_;
  Output& output_;
  Monitor& monitor_;
  std::atomic<std::size_t> busy_threads_ = 0;
  std::atomic<bool> stopping_ = false;
};

}  // namespace crosshatch
