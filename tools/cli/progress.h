// A progress bar with the time left. It is drawn only on a terminal, so it stays out of logs.
#pragma once

#include <mutex>

#include "engine/base/clock.h"
#include "engine/schedule/output.h"

namespace crosshatch::cli {

class ProgressBar final : public Monitor {
 public:
  explicit ProgressBar(bool quiet);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() override;

  void advance(double share, bool restored) override;
  [[nodiscard]] bool cancelled() const override;

 private:
  bool visible_;
  bool drawn_ = false;
  std::mutex mutex_;
  Stopwatch stopwatch_;
  double done_ = 0;
  double restored_ = 0;
  double next_drawing_ = 0.3;  // a short run shows nothing
};

}  // namespace crosshatch::cli
