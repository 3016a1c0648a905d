#include "engine/schedule/chain_task.h"

#include <cmath>
#include <utility>

#include "engine/base/errors.h"

namespace crosshatch {

ChainTask::ChainTask(const Job& job, ChainBundle& bundle, std::uint32_t effect_draws, Monitor& monitor,
                     double share)
    : job_(job),
      bundle_(bundle),
      effect_draws_(effect_draws),
      monitor_(monitor),
      share_(share),
      progress_{.length = job.sampler.length} {}

RunLength ChainTask::saved_length() const {
  Progress saved = progress_;
  if (const auto state = bundle_.storage->restore(); state && state->size() >= sizeof saved) {
    Archive archive(*state);
    archive(saved);
  }
  return saved.length;
}

void ChainTask::start(SpareTeam& team) {
  chains_ = job_.sampler.start(job_.problem.stream.with_chain(bundle_.first_chain), team);
  if (effect_draws_ > 0 && chains_->effects() != nullptr) {
    recorder_ = std::make_unique<EffectRecorder>(job_, job_.sampler.length, effect_draws_, bundle_.chains);
  }
  record_.resize(kTimesInRecord + bundle_.chains * job_.problem.data.layout.size());
  if (auto state = bundle_.storage->restore()) {
    Archive saved(std::move(*state));
    archive(saved);
    report(true);
  }
  last_checkpoint_ = progress_.seconds;
  // Until a checkpoint has been timed, assume a slow disk.
  checkpoint_interval_ += job_.sampler.task_bytes / 5e6;
}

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
  // Thinning counts from the end of the first warm-up, however long that has since become.
  const RunLength& first = job_.sampler.length;
  if ((iteration + 1 - (iteration < first.warmup ? 0 : first.warmup)) % first.thin != 0) return;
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
  if (!recorder_ || iteration < progress_.length.warmup) return;
  const std::uint32_t draw = (iteration - progress_.length.warmup) / first.thin;
  if (!recorder_->wants(draw)) return;
  recorder_->record(draw, *chains_->effects(), team, [&](std::size_t, std::span<const float> values) {
    bundle_.storage->effects().append(values);
  });
}

void ChainTask::checkpoint(const SpareTeam& team) {
  constexpr double kWorkForEachSecondSaving = 100;
  update_times(team);
  Archive saved;
  archive(saved);
  bundle_.storage->checkpoint(saved.bytes());
  last_checkpoint_ = origin_.seconds + stopwatch_.seconds();
  checkpoint_interval_ = std::max(1.0, kWorkForEachSecondSaving * (last_checkpoint_ - progress_.seconds));
}

void ChainTask::report(bool restored) {
  const double done = static_cast<double>(progress_.iteration) / progress_.length.iterations();
  monitor_.advance(share_ * (done - std::exchange(reported_, done)), restored);
}

void ChainTask::run(const RunLength& length, SpareTeam& team, const std::function<bool()>& abandoned) {
  constexpr double kSecondsBetweenLooks = 0.05;
  stopwatch_ = {};
  const double first_cpu = thread_cpu_seconds();
  if (!chains_) start(team);
  if (recorder_ && length.warmup != progress_.length.warmup) recorder_->start_again();
  progress_.length = length;
  origin_ = {.seconds = progress_.seconds, .cpu_seconds = progress_.cpu_seconds - first_cpu};

  for (double next_look = 0; progress_.iteration < length.iterations();) {
    if (const double now = origin_.seconds + stopwatch_.seconds(); now >= next_look) {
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
  if (take_turns && progress_.seconds - last_checkpoint_ >= checkpoint_interval_ / 2) checkpoint(team);
  if (!job_.target) chains_.reset();
}

}  // namespace crosshatch
