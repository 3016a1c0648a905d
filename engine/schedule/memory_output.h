// An output that keeps everything in memory.
#pragma once

#include <map>
#include <mutex>

#include "engine/schedule/fit.h"
#include "engine/schedule/output.h"

namespace crosshatch {

class MemoryOutput : public Output {
 public:
  std::unique_ptr<TaskStorage> open(std::uint32_t replication, const std::string& method,
                                    std::size_t first_chain) override;
  void write(std::uint32_t replication, const Posterior& result) override;
  void fail(std::uint32_t replication, const std::string& method, const std::string& reason) override;

  /// Each is null if there is none. Neither may be called while a scheduler is writing.
  [[nodiscard]] const Posterior* result(std::uint32_t replication, const std::string& method) const;
  [[nodiscard]] const std::string* failure(std::uint32_t replication, const std::string& method) const;

 private:
  using Key = std::pair<std::uint32_t, std::string>;

  std::mutex mutex_;
  std::map<Key, Posterior> results_;
  std::map<Key, std::string> failures_;
};

/// Runs every method, as `share` of what the monitor follows. Throws if one of them fails.
std::vector<Posterior> run_in_memory(const Fit& fit, Monitor& monitor, double share = 1);
std::vector<Posterior> run_in_memory(const Fit& fit);

}  // namespace crosshatch
