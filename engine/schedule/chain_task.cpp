#include "engine/schedule/chain_task.h"

#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch {

ChainTask::ChainTask(const Job& job, ChainBundle& bundle, std::uint32_t effect_draws, Monitor& monitor,
                     double share)
    : job_(job), bundle_(bundle), effect_draws_(effect_draws), monitor_(monitor), share_(share) {}

void ChainTask::archive(Archive& archive) {
  archive(progress_);
  chains_->archive(archive);
  if (recorder_) recorder_->archive(archive);
}

void ChainTask::update_times(const SpareTeam& team) {
  progress_.seconds = origin_.seconds + stopwatch_.seconds();
  progress_.cpu_seconds = origin_.cpu_seconds + thread_cpu_seconds() + team.helper_seconds();
}

void ChainTask::record_if_kept(std::uint32_t iteration, SpareTeam& team) {
  const RunLength& length = job_.sampler.length;
  const bool warm = iteration >= length.warmup;
  const std::uint32_t steps = iteration + 1 - (warm ? length.warmup : 0);
  if (steps % length.thin != 0) return;
  update_times(team);
  record_[0] = job_.setup_seconds + progress_.seconds;
  record_[1] = job_.setup_seconds + progress_.cpu_seconds;
  const std::size_t size = job_.problem.data.layout.size();
  for (std::size_t chain = 0; chain < bundle_.chains; ++chain) {
    chains_->read(chain, std::span(record_).subspan(kTimesInRecord + chain * size, size));
  }
  if (!std::all_of(record_.begin(), record_.end(), [](double value) { return std::isfinite(value); })) {
    throw MethodError(fmt::format("a chain diverged at iteration {}", iteration + 1));
  }
  bundle_.storage->draws().append(record_);
  const std::uint32_t draw = steps / length.thin - 1;
  if (!warm || !recorder_ || !recorder_->wants(draw)) return;
  recorder_->record(draw, *chains_->effects(), team, [&](std::size_t, std::span<const double> values) {
    bundle_.storage->effects().append(values);
  });
}

void ChainTask::checkpoint(const SpareTeam& team) {
  constexpr double kWorkForEachSecondSaving = 100;
  const double start = stopwatch_.seconds();
  update_times(team);
  Archive saved;
  archive(saved);
  bundle_.storage->checkpoint(saved.bytes());
  last_checkpoint_ = stopwatch_.seconds();
  checkpoint_interval_ = std::max(1.0, kWorkForEachSecondSaving * (last_checkpoint_ - start));
}

void ChainTask::report(bool restored) {
  monitor_.advance(
      share_ * static_cast<double>(progress_.iteration - reported_) / job_.sampler.length.iterations(),
      restored);
  reported_ = progress_.iteration;
}

void ChainTask::run(SpareTeam& team, const std::function<bool()>& abandoned) {
  constexpr double kSecondsBetweenLooks = 0.05;
  stopwatch_ = {};
  const double first_cpu = thread_cpu_seconds();

  chains_ = job_.sampler.start(job_.problem.stream.with_chain(bundle_.first_chain), team);
  if (effect_draws_ > 0 && chains_->effects() != nullptr) {
    recorder_ = std::make_unique<EffectRecorder>(job_.problem.store, job_.sampler.length, effect_draws_,
                                                 bundle_.chains);
  }
  record_.resize(kTimesInRecord + bundle_.chains * job_.problem.data.layout.size());
  if (auto state = bundle_.storage->restore()) {
    Archive saved(std::move(*state));
    archive(saved);
    report(true);
  }
  origin_ = {.seconds = progress_.seconds, .cpu_seconds = progress_.cpu_seconds - first_cpu};
  // Until a checkpoint has been timed, assume a slow disk.
  checkpoint_interval_ += job_.sampler.task_bytes / 5e6;

  for (double next_look = 0; progress_.iteration < job_.sampler.length.iterations();) {
    if (const double now = stopwatch_.seconds(); now >= next_look) {
      next_look = now + kSecondsBetweenLooks;
      report(false);
      const bool cancelled = monitor_.cancelled();
      if (cancelled || now - last_checkpoint_ >= checkpoint_interval_) checkpoint(team);
      if (cancelled) throw Cancelled();
      if (abandoned()) break;
    }
    const auto iteration = static_cast<std::uint32_t>(progress_.iteration++);
    team.begin_step();
    chains_->step(iteration, team);
    record_if_kept(iteration, team);
  }
  update_times(team);
  report(false);
  // If the method's chains take turns, its result is far off, so finished work is saved unless quick to redo.
  const bool take_turns = job_.sampler.length.chains > job_.sampler.chains_in_task * current_threads();
  if (take_turns && stopwatch_.seconds() - last_checkpoint_ >= checkpoint_interval_ / 2) checkpoint(team);
  chains_.reset();
}

}  // namespace crosshatch
