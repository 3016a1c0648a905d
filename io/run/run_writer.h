// A hold on a run folder, through which the scheduler's results reach the disk.
#pragma once

#include "engine/base/clock.h"
#include "engine/schedule/output.h"
#include "io/run/run_folder.h"
#include "io/run/run_lock.h"

namespace crosshatch::io {

class RunWriter final : public Output {
 public:
  /// The lock must hold the run already.
  RunWriter(RunFolder folder, RunLock lock) : folder_(std::move(folder)), lock_(std::move(lock)) {}
  /// `manifest` may have higher targets than the stored one, which stays until `store_manifest`.
  static RunWriter resume(const RunFolder& existing, const Manifest& manifest);
  /// For a shard: joins a run with the same manifest, or makes it.
  static RunWriter join(const Path& path, const Manifest& manifest);

  [[nodiscard]] const RunFolder& folder() const { return folder_; }
  /// Replaces the stored manifest if it differs, and removes the files that were derived from the results.
  void store_manifest(const Manifest& manifest);

  bool claim(std::uint32_t replication) override;
  void release(std::uint32_t replication) override { lock_.release(replication); }
  bool is_settled(std::uint32_t replication, const std::string& method) override;
  std::unique_ptr<TaskStorage> open(std::uint32_t replication, const std::string& method,
                                    std::size_t first_chain) override;
  void write(std::uint32_t replication, const Posterior& result) override;
  void fail(std::uint32_t replication, const std::string& method, const std::string& reason) override;

 private:
  /// Waiting for the disk would be much of a short run. What a power cut spoils is found by its checksum, and
  /// costs only a second to make again.
  [[nodiscard]] bool waits_for_disk() const { return stopwatch_.seconds() > 1; }
  void remove_working_files(std::uint32_t replication, const std::string& method) const;

  RunFolder folder_;
  RunLock lock_;
  Stopwatch stopwatch_;
};

}  // namespace crosshatch::io
