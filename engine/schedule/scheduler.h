// Runs replications × methods × chains as tasks of one oneTBB pool. Which thread runs what never affects a
// draw.
#pragma once

#include "engine/schedule/running_job.h"

namespace crosshatch {

class Scheduler {
 public:
  using MakeFit = std::function<Fit(const Plan& plan, std::uint32_t replication)>;

  Scheduler(Output& output, Monitor& monitor) : workplace_{output, monitor} {}

  /// Runs the jobs of one data set, which are `share` of the whole run. A method's result is written as soon
  /// as its chains have finished. A MethodError is passed to the output, and the other methods go on.
  void run(const Fit& fit, double share = 1);

  /// Makes, fits and frees each replication's data in turn, with at most `in_flight` of them in memory.
  /// Returns how many were left to other processes.
  std::size_t sweep(const Plan& plan, const std::vector<std::uint32_t>& replications, const MakeFit& make_fit,
                    std::size_t in_flight);

  /// The plan, with only the methods that have neither a result nor a recorded failure.
  [[nodiscard]] Plan unsettled(Plan plan, std::uint32_t replication) const;

 private:
  void replicate(const Plan& plan, std::uint32_t replication, const MakeFit& make_fit, double share);

  Workplace workplace_;
};

}  // namespace crosshatch
