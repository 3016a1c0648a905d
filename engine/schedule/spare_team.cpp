#include "engine/schedule/spare_team.h"

#include <cmath>
#include <thread>
#include <utility>

#include "engine/base/sharing.h"

namespace crosshatch {

void SpareTeam::begin_step() {
  constexpr std::size_t kTrialSteps = 4;
  constexpr std::size_t kStepsBetweenTrials = 256;
  constexpr double kLongStep = 0.002;  // help always pays, and a trial without it would be dear
  const double seconds = std::exchange(step_watch_, {}).seconds();
  if (!std::exchange(had_spare_threads_, false)) return;
  const std::size_t phase = steps_++ % kStepsBetweenTrials;
  if (phase == 0) fastest_.fill(HUGE_VAL);
  double& fastest = fastest_[wants_help_ ? 1 : 0];
  if (phase > 0 && phase <= 2 * kTrialSteps) fastest = std::min(fastest, seconds);
  wants_help_ = phase < kTrialSteps || fastest_[1] > kLongStep ||
                (phase >= 2 * kTrialSteps && fastest_[1] < fastest_[0]);
}

void SpareTeam::split(std::size_t count, double nanoseconds, const Body& body) {
  const std::size_t busy = std::max<std::size_t>(1, busy_threads_.load(std::memory_order_relaxed));
  const Sharing sharing(count, nanoseconds, threads_ / busy);
  had_spare_threads_ = had_spare_threads_ || sharing.ranges() > 1;
  if (sharing.ranges() == 1 || !wants_help_) return Team::split(count, nanoseconds, body);
  range_seconds_.resize(sharing.ranges());
  const std::thread::id owner = std::this_thread::get_id();
  sharing.run([&](std::size_t range, std::size_t first, std::size_t end) {
    const Stopwatch stopwatch;
    body(first, end);
    range_seconds_[range][0] = std::this_thread::get_id() == owner ? 0 : stopwatch.seconds();
  });
  for (const Lanes& seconds : range_seconds_) helper_seconds_ += seconds[0];
}

}  // namespace crosshatch
