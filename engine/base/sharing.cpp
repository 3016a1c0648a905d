#include "engine/base/sharing.h"

#include <algorithm>
#include <atomic>

#include "engine/base/parallel.h"

namespace crosshatch {

std::size_t useful_threads(std::size_t count, double nanoseconds, std::size_t threads) {
  constexpr double kShortestPart = 20'000;  // handing work to another core costs a few microseconds
  return std::max<std::size_t>(
      1, std::min({count, threads, static_cast<std::size_t>(nanoseconds / kShortestPart)}));
}

Sharing::Sharing(std::size_t count, double nanoseconds, std::size_t threads)
    : count_(count), threads_(useful_threads(count, nanoseconds, threads)) {
  constexpr std::size_t kMostRounds = 5;
  constexpr std::size_t kFewestItems = 2;     // or rounding would make the ranges too uneven
  constexpr double kShortestRange = 200'000;  // a shorter one loses more in cache than it gains in balance
  const std::size_t most_units =
      std::min(count / kFewestItems, static_cast<std::size_t>(nanoseconds / kShortestRange));
  while (threads_ > 1 && rounds_ < kMostRounds && threads_ << rounds_ <= most_units) ++rounds_;
}

std::size_t Sharing::start_of(std::size_t range) const {
  std::size_t units = 0;  // the size of the last round's ranges
  for (std::size_t size = std::size_t{1} << (rounds_ - 1); range > 0;) {
    const std::size_t taken = std::min(range, threads_);
    size = std::max<std::size_t>(1, size / 2);
    units += taken * size;
    range -= taken;
  }
  return count_ * units / (threads_ << (rounds_ - 1));
}

void Sharing::run(const std::function<void(std::size_t, std::size_t, std::size_t)>& body) const {
  const auto run_range = [&](std::size_t range) { body(range, start_of(range), start_of(range + 1)); };
  if (rounds_ == 1) return parallel_parts(threads_, run_range);
  std::atomic<std::size_t> next = 0;
  parallel_for(ranges(), [&](std::size_t) { run_range(next++); });
}

}  // namespace crosshatch
