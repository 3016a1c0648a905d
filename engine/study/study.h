// The replications of a scenario: each is simulated, fitted and freed in turn.
#pragma once

#include "engine/schedule/scheduler.h"
#include "engine/study/scenario.h"

namespace crosshatch {

class Study {
 public:
  Study(Scenario scenario, Plan plan) : scenario_(std::move(scenario)), plan_(std::move(plan)) {}

  /// Sets the methods up on the first replication that can be fitted, of at most `replications`. That refuses
  /// a plan which cannot work at once, and fixes the settings for all. The work is kept for when that
  /// replication's turn comes.
  static Study rehearsed(Scenario scenario, Plan plan, std::uint32_t replications);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  /// Returns how many of these replications, which ascend, were left to other processes.
  std::size_t run(const std::vector<std::uint32_t>& replications, Output& output, Monitor& monitor) &&;

 private:
  [[nodiscard]] Fit set_up(const Plan& plan, std::uint32_t replication) const;

  Scenario scenario_;
  Plan plan_;
  std::optional<Fit> rehearsal_;
  std::string instruction_set_;  // of the rehearsal
};

}  // namespace crosshatch
