// This process's hold on a run folder, through which the scheduler's results reach the disk.
#pragma once

#include "engine/base/clock.h"
#include "engine/schedule/output.h"
#include "io/run/run_folder.h"
#include "io/run/run_lock.h"

namespace crosshatch::io {

class RunWriter final : public Output {
 public:
  enum class Start {
    kNew,
    kOverwrite,
    kShard  // joins a run with the same manifest, or makes it
  };

  /// Makes the folder and proves that it can be written. Until `confirm`, an earlier run in it is untouched,
  /// and an error takes a new folder away again; but a kill already leaves something to resume. An empty
  /// `path` stands for the first of run-1, run-2, … that does not exist.
  RunWriter(Path path, const Manifest& manifest, Start start);
  /// Resumes a run.
  explicit RunWriter(const RunFolder& existing);
  RunWriter(const RunWriter&) = delete;
  RunWriter& operator=(const RunWriter&) = delete;
  ~RunWriter() override;

  /// The input has proved sound: replaces any earlier run, and stores the completed manifest.
  void confirm(const Manifest& manifest);
  [[nodiscard]] const RunFolder& folder() const { return folder_; }
  /// Whether `resume` would now continue this run, rather than an earlier one.
  [[nodiscard]] bool is_resumable() const { return !replaced_; }

  bool claim(std::uint32_t replication) override;
  void release(std::uint32_t replication) override { lock_.release(replication); }
  bool is_settled(std::uint32_t replication, const std::string& method) override;
  std::unique_ptr<TaskStorage> open(std::uint32_t replication, const std::string& method,
                                    std::size_t first_chain) override;
  void write(std::uint32_t replication, const MethodResult& result) override;
  void fail(std::uint32_t replication, const std::string& method, const std::string& reason) override;

 private:
  void refuse_foreign_files() const;
  void join_or_create();
  void remove_working_files(std::uint32_t replication, const std::string& method) const;
  void write_manifest() const;

  bool made_folder_ = false;
  RunFolder folder_;
  RunLock lock_;
  std::optional<RunFolder> replaced_;
  bool provisional_ = false;
  Stopwatch stopwatch_;
};

}  // namespace crosshatch::io
