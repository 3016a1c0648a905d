#include "engine/schedule/memory_output.h"

#include "engine/base/errors.h"
#include "engine/posterior/memory_draws.h"
#include "engine/schedule/scheduler.h"

namespace crosshatch {
namespace {

template <class Number>
class MemoryLog final : public Log<Number> {
 public:
  void append(std::span<const Number> values) override {
    values_.insert(values_.end(), values.begin(), values.end());
  }
  [[nodiscard]] std::uint64_t size() const override { return values_.size(); }
  void read(std::uint64_t first, std::span<Number> out) const override {
    std::copy_n(&values_[first], out.size(), out.begin());
  }

 private:
  std::vector<Number> values_;
};

class MemoryStorage final : public TaskStorage {
 public:
  Log<double>& draws() override { return draws_; }
  Log<float>& effects() override { return effects_; }

 private:
  MemoryLog<double> draws_;
  MemoryLog<float> effects_;
};

}  // namespace

std::unique_ptr<TaskStorage> MemoryOutput::open(std::uint32_t /*replication*/, const std::string& /*method*/,
                                                std::size_t /*first_chain*/) {
  return std::make_unique<MemoryStorage>();
}

void MemoryOutput::write(std::uint32_t replication, const Posterior& result) {
  Posterior copy = in_memory(result);
  const std::lock_guard lock(mutex_);
  results_[{replication, result.method}] = std::move(copy);
}

void MemoryOutput::fail(std::uint32_t replication, const std::string& method, const std::string& reason) {
  const std::lock_guard lock(mutex_);
  failures_[{replication, method}] = reason;
}

const Posterior* MemoryOutput::result(std::uint32_t replication, const std::string& method) const {
  const auto found = results_.find({replication, method});
  return found == results_.end() ? nullptr : &found->second;
}

const std::string* MemoryOutput::failure(std::uint32_t replication, const std::string& method) const {
  const auto found = failures_.find({replication, method});
  return found == failures_.end() ? nullptr : &found->second;
}

std::vector<Posterior> run_in_memory(const Fit& fit, Monitor& monitor, double share) {
  fit.check();
  MemoryOutput output;
  Scheduler(output, monitor).run(fit, share);
  std::vector<Posterior> results;
  for (const std::string& method : fit.plan().method_names()) {
    if (const std::string* reason = output.failure(fit.replication(), method))
      throw MethodError(fmt::format("{} failed: {}", method, *reason));
    results.push_back(*output.result(fit.replication(), method));
  }
  return results;
}

std::vector<Posterior> run_in_memory(const Fit& fit) {
  Monitor unwatched;
  return run_in_memory(fit, unwatched);
}

}  // namespace crosshatch
