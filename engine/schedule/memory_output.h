// An output that keeps everything in memory, for the library, for tuning and for measurements.
#pragma once

#include <map>
#include <mutex>

#include "engine/analysis/fitted.h"
#include "engine/schedule/output.h"
#include "engine/schedule/plan.h"

namespace crosshatch {

class MemoryOutput : public Output {
 public:
  struct Entry {
    Fitted fitted;
    std::vector<FactorEffects> effects;  // without their draws
    std::string failure;
  };

  std::unique_ptr<TaskStorage> open(std::uint32_t replication, const std::string& method,
                                    std::size_t first_chain) override;
  void write(std::uint32_t replication, const MethodResult& result) override;
  void fail(std::uint32_t replication, const std::string& method, const std::string& reason) override;

  /// Throws MethodError if the method failed.
  [[nodiscard]] const Entry& result(const std::string& method, std::uint32_t replication = 1) const;

 private:
  std::mutex mutex_;
  std::map<std::pair<std::uint32_t, std::string>, Entry> entries_;
};

/// Runs a plan of one method.
MemoryOutput::Entry fit_in_memory(Table table, const Plan& plan);

}  // namespace crosshatch
