// A fit or a sweep, finished or not, in a folder or in memory.
#pragma once

#include "engine/schedule/memory_output.h"
#include "io/run/run_folder.h"

namespace crosshatch::io {

/// What one data set has so far.
struct Replication {
  std::vector<Posterior> results;
  std::vector<std::pair<std::string, std::string>> failures;  // method and reason
  Names damage;                                               // a message for each result that cannot be read
  bool settled = true;                                        // nothing is left to run
};

class Run {
 public:
  explicit Run(const RunFolder& folder);
  Run(const Manifest& manifest, std::shared_ptr<const MemoryOutput> memory);
  /// Refuses anything that is not a run which this version can read.
  static Run open(const Path& path) { return Run(RunFolder::open(path)); }

  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  /// Null for a run in memory.
  [[nodiscard]] const RunFolder* folder() const { return folder_ ? &*folder_ : nullptr; }
  /// For messages: "the run 'folder'", and how to finish it.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string resume_hint() const;

  /// A fit has only the first.
  [[nodiscard]] Replication replication(std::uint32_t number = 1) const;
  /// A fit's draws from one sampler; with no `method`, from its most exact.
  [[nodiscard]] Posterior posterior(const std::string& method = "") const;
  /// A fit's most exact result, which may be a point estimate.
  [[nodiscard]] Posterior best_result() const;

  /// A copy that needs no folder, unless the run is unfinished, which only its folder can mend.
  [[nodiscard]] Run in_memory() const;
  /// Stores a copy of all that is finished.
  void save(const Path& path, bool overwrite) const;
  void copy_to(Output& output) const;

 private:
  void add_method(std::uint32_t number, const std::string& method, Replication& found) const;

  Manifest manifest_;
  std::shared_ptr<const Model> model_;  // of a sweep, it has no coding
  std::optional<RunFolder> folder_;
  std::shared_ptr<const MemoryOutput> memory_;
};

}  // namespace crosshatch::io
