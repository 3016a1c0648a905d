// Locks that keep processes from writing the same work. They are record locks on bytes of one file, so
// they work across a cluster's file system and vanish with a process that is killed. Each belongs to its
// descriptor, so they keep two fits in one process apart too.
#pragma once

#include "io/run/run_folder.h"

namespace crosshatch::io {

class RunLock {
 public:
  explicit RunLock(const Path& folder)
      : folder_(folder), file_(File::open_for_update(RunFolder::lock_in(folder))) {}

  /// Each refuses if another process holds the run in a way that conflicts.
  void hold_alone();
  void hold_shared();

  /// Waits for the sole right to create or to check the manifest.
  void begin_set_up();
  void end_set_up();

  bool claim(std::uint32_t replication);
  void release(std::uint32_t replication);

 private:
  bool set(std::uint64_t byte, int kind, bool wait);
  void hold(int kind);

  Path folder_;
  File file_;
};

}  // namespace crosshatch::io
