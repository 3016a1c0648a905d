// Runs one bundle of chains from its start or its last checkpoint: steps, logs, checkpoints and progress.
#pragma once

#include "engine/base/clock.h"
#include "engine/schedule/effect_recorder.h"
#include "engine/schedule/spare_team.h"

namespace crosshatch {

class ChainTask {
 public:
  /// `share` is this task's part of the whole run.
  ChainTask(const Job& job, ChainBundle& bundle, std::uint32_t effect_draws, Monitor& monitor, double share);

  /// The length that the last checkpoint was on its way to, or else the first stage's.
  [[nodiscard]] RunLength saved_length() const;
  /// Goes on until the chains have this length. Returns early if `abandoned` becomes true. Throws Cancelled,
  /// after a checkpoint, if the monitor cancels.
  void run(const RunLength& length, SpareTeam& team, const std::function<bool()>& abandoned);

  /// Null if the chains have no effects of their own.
  [[nodiscard]] const EffectRecorder* recorder() const { return recorder_.get(); }
  [[nodiscard]] double seconds() const { return progress_.seconds; }
  [[nodiscard]] double cpu_seconds() const { return progress_.cpu_seconds; }

 private:
  struct Progress {
    RunLength length;
    std::uint64_t iteration = 0;
    double seconds = 0;
    double cpu_seconds = 0;
  };

  void start(SpareTeam& team);
  void archive(Archive& archive);
  void update_times(const SpareTeam& team);
  void record_if_kept(std::uint32_t iteration, SpareTeam& team);
  void checkpoint(const SpareTeam& team);
  void report(bool restored);

  const Job& job_;
  ChainBundle& bundle_;
  std::uint32_t effect_draws_;
  Monitor& monitor_;
  double share_;

  std::unique_ptr<Chains> chains_;
  std::unique_ptr<EffectRecorder> recorder_;
  Vector record_;
  Progress progress_;
  Progress origin_;  // what to add to this process's clocks
  Stopwatch stopwatch_;
  double reported_ = 0;         // as a part of the length
  double last_checkpoint_ = 0;  // in the task's seconds
  double checkpoint_interval_ = 1;
};

}  // namespace crosshatch
