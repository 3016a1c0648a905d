// What every call of the installed interface does: read its options, start threads, and name options as keys.
#pragma once

#include <atomic>
#include <cmath>
#include <mutex>

#include "crosshatch/run.h"
#include "engine/base/clock.h"
#include "engine/base/errors.h"
#include "engine/base/message.h"
#include "io/operations/observer.h"
#include "io/operations/settings.h"
#include "io/operations/table_source.h"

namespace crosshatch::api {

/// Rethrows the current exception, with any options in its message spelled as keys.
[[noreturn]] void rethrow_spelled();

io::TableSource source_of(const TableView& view);

/// With its warnings spelled as keys.
Frame with_keys(Frame frame);

class Call final : public io::OptionList, public io::Observer {
 public:
  explicit Call(Control control = {}) : control_(std::move(control)) { io::declare_threads(*this, threads_); }

  /// Fills in the declared options, and returns what `work` returns.
  template <class Work>
  auto run(const Options& given, const Work& work) {
    try {
      take(given);
      std::optional<std::invoke_result_t<Work>> result;
      io::on_threads(threads_, [&] { result.emplace(work()); }, [this] { return abandoned(); });
      return std::move(*result);
    } catch (...) {
      rethrow_spelled();
    }
  }

  /// Declares the options for reading it, if it is a file. The result lasts as long as the call.
  const io::TableSource& table(const TableView& view);

  void advance(double share, bool restored) override;
  [[nodiscard]] bool cancelled() const override;
  void warn(const Names& warnings) override { add_new(warnings, warnings_); }
  [[nodiscard]] const Names& warnings() const { return warnings_; }

 private:
  void take(const Options& given) const;
  /// Cancelled long enough ago for the chains to have saved their work.
  bool abandoned();

  Control control_;
  io::TableSource table_;
  std::size_t threads_ = 0;
  Names warnings_;
  mutable std::mutex mutex_;
  Stopwatch stopwatch_;
  mutable std::atomic<double> cancelled_at_ = HUGE_VAL;
  std::atomic<double> next_question_ = 0;
  double done_ = 0;
};

}  // namespace crosshatch::api
