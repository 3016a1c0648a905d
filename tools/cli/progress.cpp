#include "tools/cli/progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "tools/cli/interrupt.h"

namespace crosshatch::cli {
namespace {

std::string describe_time(double seconds) {
  const auto whole = static_cast<std::uint64_t>(std::ceil(std::min(seconds, 1e9)));
  if (whole < 60) return fmt::format("{} s", whole);
  return whole < 3600 ? fmt::format("{} min {:02} s", whole / 60, whole % 60)
                      : fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace

ProgressBar::ProgressBar(bool quiet) : visible_(!quiet && isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (drawn_) std::fputs("\r\033[K", stderr);
}

void ProgressBar::advance(double share, bool restored) {
  constexpr std::size_t kWidth = 30;
  if (!visible_) return;
  const std::lock_guard lock(mutex_);
  done_ = std::min(1.0, done_ + share);
  if (restored) restored_ += share;
  const double now = stopwatch_.seconds();
  if (now < next_drawing_ || done_ <= restored_) return;
  next_drawing_ = now + 0.1;
  drawn_ = true;
  const auto filled = static_cast<std::size_t>(done_ * kWidth);
  std::fputs(fmt::format("\r[{}{}] {:3.0f}%  {} left\033[K", std::string(filled, '#'),
                         std::string(kWidth - filled, '.'), std::floor(100 * done_),
                         describe_time(now * (1 - done_) / (done_ - restored_)))
                 .c_str(),
             stderr);
}

bool ProgressBar::cancelled() const { return interrupt_requested(); }

}  // namespace crosshatch::cli
