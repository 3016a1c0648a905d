#include "engine/base/parallel.h"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>
#include <system_error>
#include <thread>
#include <utility>

#include "crosshatch/cancelled.h"
#include "engine/base/memory.h"
#include "engine/base/placement.h"
#include "engine/base/serial_meter.h"
#include "engine/base/sharing.h"

#ifdef CROSSHATCH_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace crosshatch {
namespace {

/// Null on a thread that serves no pool.
thread_local const std::function<bool()>* is_abandoned = nullptr;

/// ThreadSanitizer cannot see oneTBB's synchronisation, so each hand-over between threads is declared to it.
/// In any other build this does nothing.
struct Handover {
#ifdef CROSSHATCH_THREAD_SANITIZER
  void give() { __tsan_release(this); }
  void take() { __tsan_acquire(this); }
#else
  void give() {}
  void take() {}
#endif
};

/// A thread's turn at a task. It takes from one hand-over now, and gives to another at the end of the scope,
/// even after an exception.
class Turn {
 public:
  Turn(Handover& from, Handover& to) : to_(to) {
    from.take();
    prepare_thread_heap();
  }
  ~Turn() { to_.give(); }

 private:
  Handover& to_;
};

/// The other side of the tasks' turns.
struct ForkAndJoin {
  ForkAndJoin() { fork.give(); }
  ~ForkAndJoin() { join.take(); }
  Handover fork;
  Handover join;
  // A context of its own: a failure elsewhere must not cut this work short and leave its results half made.
  tbb::task_group_context context{tbb::task_group_context::isolated};
};

template <class Partitioner>
void for_each_index(std::size_t count, bool are_tasks, const std::function<void(std::size_t)>& body) {
  if (SerialMeter* meter = SerialMeter::active()) {
    SerialMeter::Loop loop(*meter, !are_tasks);
    for (std::size_t i = 0; i < count; ++i) loop.run(body, i);
    return;
  }
  ForkAndJoin scope;
  const auto task = [&](std::size_t i) {
    const Turn turn(scope.fork, scope.join);
    body(i);
  };
  tbb::parallel_for(std::size_t{0}, count, task, Partitioner(), scope.context);
}

template <class Partitioner>
void isolated_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  const auto item = [&](std::size_t i) {
    stop_if_abandoned();
    body(i);
  };
  if (count == 1 || current_threads() == 1) {
    for (std::size_t i = 0; i < count; ++i) item(i);
    return;
  }
  tbb::this_task_arena::isolate([&] { for_each_index<Partitioner>(count, false, item); });
}

void run_metered(const Pipeline& pipeline, SerialMeter& meter) {
  std::vector loops(pipeline.stages.size(), SerialMeter::Loop(meter, true));
  while (pipeline.start(0)) {
    for (std::size_t s = 0; s < loops.size(); ++s) {
      loops[s].run(pipeline.stages[s].work, 0);
      pipeline.stages[s].finish(0);
    }
  }
}

/// An arena served by threads of our own, which end with it. oneTBB ends the process if it cannot start one
/// of its workers, and a process that forks while it has any cannot use them again.
class Pool {
 public:
  Pool(std::size_t threads, const std::function<bool()>& abandoned)
      : abandoned_(abandoned), outer_(std::exchange(is_abandoned, &abandoned)) {
    helpers_.reserve(threads);
    try {
      while (helpers_.size() + 1 < threads) placement_.place(helpers_.emplace_back([this] { serve(); }));
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer threads give the same results
    }
    const auto size = static_cast<int>(helpers_.size() + 1);
    arena_.initialize(size, size);
    open_ = lifetime_.defer([] {});
    ready_ = true;
    ready_.notify_all();
  }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() {
    open_ = {};
    for (std::thread& helper : helpers_) helper.join();
    is_abandoned = outer_;
  }

  void run(const std::function<void()>& work) { arena_.execute(work); }

 private:
  /// A thread that waits in an arena runs its tasks meanwhile.
  void serve() {
    is_abandoned = &abandoned_;
    ready_.wait(false);
    placement_.set_free();
    arena_.execute([&] { lifetime_.wait(); });
  }

  const std::function<bool()>& abandoned_;
  const std::function<bool()>* outer_;
  tbb::task_arena arena_;
  tbb::task_group_context context_{tbb::task_group_context::isolated};
  tbb::task_group lifetime_{context_};
  tbb::task_handle open_;  // never run: the helpers wait until it is dropped
  std::atomic<bool> ready_ = false;
  Placement placement_;
  std::vector<std::thread> helpers_;
};

}  // namespace

std::size_t hardware_threads() { return tbb::info::default_concurrency(); }

std::size_t current_threads() {
  return SerialMeter::active() != nullptr ? SerialMeter::kThreads : tbb::this_task_arena::max_concurrency();
}

void with_threads(std::size_t threads, const std::function<void()>& work,
                  const std::function<bool()>& abandoned) {
  Pool(threads == 0 ? hardware_threads() : threads, abandoned).run(work);
}

void stop_if_abandoned() {
  if (is_abandoned != nullptr && *is_abandoned && (*is_abandoned)()) throw Cancelled();
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  isolated_for<tbb::simple_partitioner>(count, body);
}

void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  parallel_for((count + grain - 1) / grain,
               [&](std::size_t range) { body(range * grain, std::min(count, (range + 1) * grain)); });
}

void run_tasks(std::size_t count, const std::function<void(std::size_t)>& body) {
  std::atomic<std::size_t> next = 0;
  for_each_index<tbb::simple_partitioner>(count, true, [&](std::size_t) { body(next++); });
}

void parallel_parts(std::size_t parts, const std::function<void(std::size_t)>& body) {
  isolated_for<tbb::static_partitioner>(parts, body);
}

void run_pipeline(const Pipeline& pipeline) {
  if (SerialMeter* meter = SerialMeter::active()) return run_metered(pipeline, *meter);
  // Items finish in order and at most `slots` are in flight, so item n can take slot n mod `slots`.
  std::size_t started = 0;
  std::vector<Handover> slots(pipeline.slots);
  ForkAndJoin scope;
  const auto start = [&](tbb::flow_control& control) {
    const Turn in_order(scope.fork, scope.fork);
    const std::size_t slot = started++ % pipeline.slots;
    const Turn on_slot(slots[slot], slots[slot]);
    const Turn until_joined(scope.fork, scope.join);
    stop_if_abandoned();
    if (!pipeline.start(slot)) control.stop();
    return slot;
  };
  auto filters = tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, start);
  std::vector<Handover> finishing(pipeline.stages.size());
  for (std::size_t s = 0; s < pipeline.stages.size(); ++s) {
    const auto work = [&, s](std::size_t slot) {
      const Turn on_slot(slots[slot], slots[slot]);
      const Turn until_joined(slots[slot], scope.join);
      pipeline.stages[s].work(slot);
      return slot;
    };
    const auto finish = [&, s](std::size_t slot) {
      const Turn on_slot(slots[slot], slots[slot]);
      const Turn in_order(finishing[s], finishing[s]);
      const Turn until_joined(slots[slot], scope.join);
      pipeline.stages[s].finish(slot);
      return slot;
    };
    filters = filters & tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::parallel, work) &
              tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::serial_in_order, finish);
  }
  const auto end = tbb::make_filter<std::size_t, void>(tbb::filter_mode::serial_in_order, [](std::size_t) {});
  tbb::this_task_arena::isolate(
      [&] { tbb::parallel_pipeline(pipeline.slots, filters & end, scope.context); });
}

void WholeTeam::split(std::size_t count, double nanoseconds, const Body& body) {
  Sharing(count, nanoseconds, current_threads()).run([&](std::size_t, std::size_t first, std::size_t end) {
    body(first, end);
  });
}

}  // namespace crosshatch
