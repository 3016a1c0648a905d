// Where results go, and who watches. The engine calls these from many threads; front ends implement them.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/posterior/posterior.h"

namespace crosshatch {

/// Numbers that are appended while a task runs and read back when its method has finished.
template <class Number>
class Log {
 public:
  virtual ~Log() = default;
  virtual void append(std::span<const Number> values) = 0;
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  virtual void read(std::uint64_t first, std::span<Number> out) const = 0;
};

/// The storage of one task, which is one bundle of chains. One thread uses it at a time.
class TaskStorage {
 public:
  virtual ~TaskStorage() = default;
  /// A record for each kept draw, warm-up first: elapsed seconds, CPU seconds, then each chain's parameters.
  virtual Log<double>& draws() = 0;
  /// A record for each kept draw of the effects: each chain's effects, factor after factor.
  virtual Log<float>& effects() = 0;
  /// Saves `state` and the logs as they stand, all or nothing.
  virtual void checkpoint(const std::string& /*state*/) {}
  /// Returns the last checkpoint's state, if there is one, and takes the logs back to it.
  virtual std::optional<std::string> restore() { return std::nullopt; }
};

inline constexpr std::size_t kTimesInRecord = Draws::kFirstParameter;

struct ChainBundle {
  std::size_t first_chain = 0;
  std::size_t chains = 0;
  std::unique_ptr<TaskStorage> storage;
};

class Output {
 public:
  virtual ~Output() = default;
  /// Takes a replication for this process. False if another process has it.
  virtual bool claim(std::uint32_t /*replication*/) { return true; }
  virtual void release(std::uint32_t /*replication*/) {}
  /// Whether an earlier process left a result or a recorded failure.
  virtual bool is_settled(std::uint32_t /*replication*/, const std::string& /*method*/) { return false; }

  virtual std::unique_ptr<TaskStorage> open(std::uint32_t replication, const std::string& method,
                                            std::size_t first_chain) = 0;
  /// The draws are in the tasks' storage, and last only as long as this call.
  virtual void write(std::uint32_t replication, const Posterior& result) = 0;
  virtual void fail(std::uint32_t replication, const std::string& method, const std::string& reason) = 0;
};

class Monitor {
 public:
  virtual ~Monitor() = default;
  /// Adds to the share of the whole run that is done. `restored` work was done by an earlier process.
  virtual void advance(double /*share*/, bool /*restored*/) {}
  [[nodiscard]] virtual bool cancelled() const { return false; }
};

}  // namespace crosshatch
