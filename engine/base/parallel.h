// The oneTBB patterns that the project uses, behind plain functions so that TBB's templates compile once.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace crosshatch {

/// The cores that this process may use.
std::size_t hardware_threads();
/// The threads of the enclosing `with_threads`.
std::size_t current_threads();

/// Runs `work` with a pool of `threads` threads, or of as many as the system lets it start. 0 means one for
/// each core. Any of them may ask `abandoned`, very often.
void with_threads(std::size_t threads, const std::function<void()>& work,
                  const std::function<bool()>& abandoned = {});

/// Throws Cancelled if the work of the enclosing `with_threads` is abandoned. The patterns below call it
/// before each item, so only a long loop that uses none of them need do so.
void stop_if_abandoned();

/// Calls `body` for 0 … count − 1, each as a task. While it waits, the caller takes on no unrelated task.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// As `parallel_for`, over ranges of `grain` items that cover 0 … count − 1.
void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t first, std::size_t end)>& body);

/// For long tasks: they start in order, and a caller that has run out of them helps inside those still
/// running.
void run_tasks(std::size_t count, const std::function<void(std::size_t)>& body);

/// As `parallel_for`, but part k goes to the same thread call after call, and so finds its data in cache.
void parallel_parts(std::size_t parts, const std::function<void(std::size_t)>& body);

/// Each item is started in order. At each stage it is then worked on in parallel, and finished in order. An
/// item holds one of `slots` slots, whose number the functions receive. `start` returns false when there are
/// no more items.
struct Pipeline {
  struct Stage {
    std::function<void(std::size_t)> work;
    std::function<void(std::size_t)> finish;
  };
  std::size_t slots;
  std::function<bool(std::size_t)> start;
  std::vector<Stage> stages;
};
void run_pipeline(const Pipeline& pipeline);

/// A pipeline over items 0 … count − 1, in which `work` fills a reused `Scratch` that `finish` consumes.
template <class Scratch, class Work, class Finish>
void map_in_order(std::size_t count, const Work& work, const Finish& finish,
                  std::size_t most_at_once = 2 * current_threads()) {
  std::vector<std::pair<std::size_t, Scratch>> slots(std::min(count + 1, most_at_once));
  std::size_t next = 0;
  run_pipeline({.slots = slots.size(),
                .start = [&](std::size_t slot) { return (slots[slot].first = next++) < count; },
                .stages = {{[&](std::size_t slot) { work(slots[slot].first, slots[slot].second); },
                            [&](std::size_t slot) { finish(slots[slot].first, slots[slot].second); }}}});
}

/// The threads that one sampling task may use inside a scan. This one has only the caller's.
class Team {
 public:
  using Body = std::function<void(std::size_t first, std::size_t end)>;
  virtual ~Team() = default;
  /// Calls `body` on ranges that cover 0 … count − 1 and take `nanoseconds` in all, roughly.
  /// Results must not depend on where the ranges are cut.
  virtual void split(std::size_t count, double /*nanoseconds*/, const Body& body) {
    stop_if_abandoned();
    body(0, count);
  }
};

/// A team of all the current threads.
class WholeTeam final : public Team {
 public:
  void split(std::size_t count, double nanoseconds, const Body& body) override;
};

}  // namespace crosshatch
