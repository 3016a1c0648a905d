#include "engine/base/placement.h"

#ifdef __linux__
#include <pthread.h>
#include <sched.h>
#endif

#include <span>

namespace crosshatch {

#ifdef __linux__

namespace {

/// A failure costs only time.
void hold_to_cores(pthread_t thread, std::span<const int> cores) {
  cpu_set_t set{};
  for (const int core : cores) CPU_SET(core, &set);
  pthread_setaffinity_np(thread, sizeof set, &set);
}

}  // namespace

Placement::Placement() {
  cpu_set_t allowed{};
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  const int own = sched_getcpu();
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (core == own) last_ = cores_.size();
    if (CPU_ISSET(core, &allowed)) cores_.push_back(core);
  }
}

void Placement::place(std::thread& thread) {
  if (!cores_.empty()) hold_to_cores(thread.native_handle(), {&cores_[++last_ % cores_.size()], 1});
}

void Placement::set_free() const {
  if (!cores_.empty()) hold_to_cores(pthread_self(), cores_);
}

#else

Placement::Placement() = default;
void Placement::place(std::thread& /*thread*/) {}
void Placement::set_free() const {}

#endif

}  // namespace crosshatch
