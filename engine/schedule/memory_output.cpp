#include "engine/schedule/memory_output.h"

#include "engine/base/errors.h"
#include "engine/schedule/scheduler.h"

namespace crosshatch {
namespace {

class MemoryLog final : public Log {
 public:
  void append(std::span<const double> values) override {
    values_.insert(values_.end(), values.begin(), values.end());
  }
  void read(std::uint64_t first, std::span<double> out) const override {
    std::copy_n(&values_[first], out.size(), out.begin());
  }

 private:
  Vector values_;
};

class MemoryStorage final : public TaskStorage {
 public:
  Log& draws() override { return draws_; }
  Log& effects() override { return effects_; }

 private:
  MemoryLog draws_;
  MemoryLog effects_;
};

std::vector<Vector> series_of(const MethodResult& result) {
  const std::size_t size = result.store->parameters.size();
  const RunLength& length = result.length;
  std::vector<Vector> series(size, Vector(std::size_t{length.chains} * length.draws));
  for (const ChainGroup& group : result.groups) {
    Vector record(kTimesInRecord + group.chains * size);
    for (std::size_t draw = 0; draw < length.draws; ++draw) {
      group.storage->draws().read((length.warmup_draws() + draw) * record.size(), record);
      for (std::size_t at = 0; at < group.chains * size; ++at) {
        series[at % size][(group.first_chain + at / size) * length.draws + draw] =
            record[kTimesInRecord + at];
      }
    }
  }
  return series;
}

}  // namespace

std::unique_ptr<TaskStorage> MemoryOutput::open(std::uint32_t /*replication*/, const std::string& /*method*/,
                                                std::size_t /*first_chain*/) {
  return std::make_unique<MemoryStorage>();
}

void MemoryOutput::write(std::uint32_t replication, const MethodResult& result) {
  const Store& store = *result.store;
  Entry entry{.fitted = {.method = result.method,
                         .parameters = store.parameters,
                         .data = store.summary,
                         .seconds = result.seconds,
                         .cpu_seconds = result.cpu_seconds,
                         .data_warnings = store.warnings,
                         .warnings = result.warnings}};
  if (result.estimate) {
    entry.fitted.estimates = result.estimate->values;
    entry.fitted.standard_errors = result.estimate->standard_errors;
  } else {
    entry.fitted.length = result.length;
    entry.fitted.series = [all = std::make_shared<std::vector<Vector>>(series_of(result))](std::size_t j) {
      return (*all)[j];
    };
  }
  for (std::size_t k = 0; result.effects && k < store.factors.size(); ++k) {
    const Factor& factor = store.factors[k];
    entry.effects.push_back(
        {factor.name, factor.labels, factor.counts, result.effects->means[k], result.effects->sds[k]});
  }
  const std::lock_guard lock(mutex_);
  entries_[{replication, result.method}] = std::move(entry);
}

void MemoryOutput::fail(std::uint32_t replication, const std::string& method, const std::string& reason) {
  const std::lock_guard lock(mutex_);
  entries_[{replication, method}].failure = reason;
}

const MemoryOutput::Entry& MemoryOutput::result(const std::string& method, std::uint32_t replication) const {
  const Entry& entry = entries_.at({replication, method});
  if (!entry.failure.empty()) throw MethodError(fmt::format("{} failed: {}", method, entry.failure));
  return entry;
}

MemoryOutput::Entry fit_in_memory(Table table, const Plan& plan) {
  validate(plan);
  const Store store = store_for(std::move(table), plan);
  MemoryOutput output;
  Monitor unwatched;
  Scheduler(plan, output, unwatched).run(prepare_all(store, plan, plan.methods));
  return output.result(plan.methods.front().name);
}

}  // namespace crosshatch
