#include "tools/cli/interrupt.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <mutex>
#include <system_error>
#include <thread>

#include "engine/base/text.h"
#include "io/system/file.h"

namespace crosshatch::cli {
namespace {

struct State {
  std::atomic<bool> requested = false;
  std::atomic<bool> resumable = false;
  std::mutex mutex;
  std::string message = "Interrupted.";
};

State& state() {
  static auto* instance = new State;  // never destroyed, because the watcher outlives main
  return *instance;
}

}  // namespace

void watch_for_interrupts() {
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit then gives a write error like any other
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const auto watch = [signals] {
    int received = 0;
    sigwait(&signals, &received);
    state().requested = true;
    if (state().resumable) std::this_thread::sleep_for(std::chrono::milliseconds(600));
    exit_interrupted();
  };
  try {
    std::thread(watch).detach();
  } catch (const std::system_error&) {
    pthread_sigmask(SIG_UNBLOCK, &signals,
                    nullptr);  // a signal then kills the process, which loses no result
  }
}

void set_resumable_run(const std::filesystem::path& folder) {
  const std::lock_guard lock(state().mutex);
  state().message = "Interrupted. To continue: crosshatch resume " + shell_word(folder.string());
  state().resumable = true;
}

bool interrupt_requested() { return state().requested; }

void exit_interrupted() {
  state().mutex.lock();
  io::remove_partial_files();
  std::fprintf(stderr, "%s%s\n", isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "", state().message.c_str());
  _exit(1);
}

}  // namespace crosshatch::cli
