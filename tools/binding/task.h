// A request at work on a thread of its own. The interpreter's thread only waits, in short spells, so it alone
// draws the progress bar and sees Ctrl-C, and no library code ever calls into the interpreter.
#pragma once

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <future>
#include <thread>

#include "tools/binding/operations.h"

namespace crosshatch::binding {

class Task {
 public:
  /// What the request's table points to must outlive the task.
  explicit Task(Request request) {
    std::packaged_task<Reply()> work([request = std::move(request), shared = shared_] {
      leave_signals_to_the_host();
      return perform(request, {.progress = [shared](double share) { shared->progress = share; },
                               .cancelled = [shared] { return shared->cancelled.load(); }});
    });
    reply_ = work.get_future();
    // A forked child inherits this object without its thread, so nothing may ever join it.
    std::thread(std::move(work)).detach();
  }

  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  ~Task() {
    cancel();
    while (!wait(1)) {
    }
  }

  /// Returns whether the work has ended.
  [[nodiscard]] bool wait(double seconds) const {
    return !reply_.valid() || getpid() != process_ ||
           reply_.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::ready;
  }
  [[nodiscard]] double progress() const { return shared_->progress; }
  void cancel() { shared_->cancelled = true; }
  /// Throws what the work threw.
  Reply take() { return reply_.get(); }

 private:
  struct Shared {
    std::atomic<double> progress = 0;
    std::atomic<bool> cancelled = false;
  };

  /// The library's threads inherit this. A limit on file sizes then gives a write error like any other.
  static void leave_signals_to_the_host() {
    sigset_t signals;
    sigfillset(&signals);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&signals, fault);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  }

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  std::future<Reply> reply_;
  pid_t process_ = getpid();
};

}  // namespace crosshatch::binding
