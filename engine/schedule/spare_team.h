// Gives a task an equal share of the threads that no other task is using.
#pragma once

#include <array>
#include <atomic>

#include "engine/base/clock.h"
#include "engine/base/parallel.h"
#include "kernels/lanes.h"

namespace crosshatch {

class SpareTeam final : public Team {
 public:
  explicit SpareTeam(const std::atomic<std::size_t>& busy_threads) : busy_threads_(busy_threads) {}
  void split(std::size_t count, double nanoseconds, const Body& body) override;

  /// Whether help pays for a short step depends on how far apart the cores are. So every so often a few steps
  /// are timed with help and a few without, and the faster way is kept.
  void begin_step();

  /// The time that other threads have worked for this task.
  [[nodiscard]] double helper_seconds() const { return helper_seconds_; }

 private:
  const std::atomic<std::size_t>& busy_threads_;  // changes only when a task starts or ends
  std::size_t threads_ = current_threads();
  std::vector<Lanes> range_seconds_;  // one cache line each
  double helper_seconds_ = 0;

  bool wants_help_ = true;
  bool had_spare_threads_ = false;  // in the last step
  std::size_t steps_ = 0;           // in which there were spare threads
  Stopwatch step_watch_;
  std::array<double, 2> fastest_{};  // step without help, and with it
};

}  // namespace crosshatch
