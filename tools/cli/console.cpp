#include "tools/cli/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "engine/base/message.h"
#include "io/system/text_output.h"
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

void say(std::string_view message) {
  std::fputs((visible(spelled(message, Spelling::kFlags)) + "\n").c_str(), stderr);
}

void Console::print(std::string_view text) {
  clear_bar();
  io::print(text);
}

void Console::print(const Summary& summary) {
  print(io::format_summary(summary, format));
  const auto is_new = [&](const std::string& warning) { return !find_name(shown_, warning); };
  if (format == "text" && std::ranges::any_of(summary.warnings, is_new)) note("");
  warn(summary.warnings);
}

void Console::warn(const Names& warnings) {
  clear_bar();
  for (const std::string& warning : warnings) {
    if (!find_name(shown_, warning)) say("Warning: " + shown_.emplace_back(warning));
  }
}

void Console::note(std::string_view text) {
  clear_bar();
  if (!quiet) say(text);
}

void Console::clear_bar() {
  if (std::exchange(drawn_, false)) std::fputs("\r\033[K", stderr);
}

void Console::advance(double share, bool restored) {
  constexpr std::size_t kWidth = 30;
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  if (quiet || !shows_progress || !terminal) return;
  const std::lock_guard lock(mutex_);
  done_ = std::min(1.0, done_ + share);
  if (restored) restored_ += share;
  const double now = (stopwatch_ ? *stopwatch_ : stopwatch_.emplace()).seconds();
  if (now < next_drawing_ || done_ <= restored_) return;
  next_drawing_ = now + 0.1;
  drawn_ = true;
  const auto filled = static_cast<std::size_t>(done_ * kWidth);
  const std::string bar = fmt::format("\r[{}{}] {:3.0f}%  {} left\033[K", std::string(filled, '#'),
                                      std::string(kWidth - filled, '.'), std::floor(100 * done_),
                                      describe_time(now * (1 - done_) / (done_ - restored_)));
  std::fputs(bar.c_str(), stderr);
}

bool Console::cancelled() const { return interrupt_requested(); }

void Console::resumable(const io::Path& folder) { set_resumable_run(folder); }

}  // namespace crosshatch::cli
