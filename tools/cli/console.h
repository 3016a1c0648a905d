// Standard output and standard error: results, messages, and a progress bar that is drawn only on a terminal.
#pragma once

#include <mutex>
#include <optional>

#include "engine/base/clock.h"
#include "io/operations/observer.h"
#include "io/report/summary_tables.h"

namespace crosshatch::cli {

class Console final : public io::Observer {
 public:
  ~Console() override { clear_bar(); }

  void print(std::string_view text);
  /// Warnings go to standard error in every format.
  void print(const Summary& summary);
  /// Shown even when quiet, because a warning says that the results may not mean what they seem to. None is
  /// shown twice.
  void warn(const Names& warnings) override;
  void note(std::string_view text) override;

  void advance(double share, bool restored) override;
  [[nodiscard]] bool cancelled() const override;
  void resumable(const io::Path& folder) override;
  [[nodiscard]] bool owns_process() const override { return true; }

  bool quiet = false;
  bool shows_progress = true;
  std::string format = "text";

 private:
  void clear_bar();

  Names shown_;
  std::mutex mutex_;
  std::optional<Stopwatch> stopwatch_;  // from the first sign of progress
  bool drawn_ = false;
  double done_ = 0;
  double restored_ = 0;
  double next_drawing_ = 0.3;  // a short run shows nothing
};

/// Writes a line to standard error, with options spelled as flags.
void say(std::string_view message);

}  // namespace crosshatch::cli
