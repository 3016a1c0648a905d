// A folder that is held for a new run whose input has yet to prove sound. An earlier run in it is untouched,
// and an error takes a new folder away again; but a kill already leaves something to resume.
#pragma once

#include "io/run/run_writer.h"

namespace crosshatch::io {

class Reservation {
 public:
  /// Makes the folder and proves that it can be written. An empty `path` stands for the first of run-1,
  /// run-2, … that does not exist.
  Reservation(Path path, const Manifest& manifest, bool overwrite);
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation();

  [[nodiscard]] const Path& path() const { return path_; }
  /// Whether `resume` would now continue this run, rather than an earlier one.
  [[nodiscard]] bool is_resumable() const { return !replaced_; }

  /// Replaces any earlier run, and stores the completed manifest.
  RunWriter confirm(const Manifest& manifest) &&;

 private:
  Path path_;
  bool made_folder_;
  RunLock lock_;
  std::optional<RunFolder> replaced_;
  bool provisional_ = false;
};

}  // namespace crosshatch::io
