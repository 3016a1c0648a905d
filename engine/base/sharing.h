// How one step's loop is cut up among threads.
#pragma once

#include <cstddef>
#include <functional>

namespace crosshatch {

/// Short work has one range for each thread, which finds its data in cache from step to step. Long work comes
/// in rounds of ever smaller ranges, for whichever thread is free, so that a slow core holds up no other.
class Sharing {
 public:
  /// Of `count` items that take `nanoseconds` in all, roughly, among at most `threads`.
  Sharing(std::size_t count, double nanoseconds, std::size_t threads);

  [[nodiscard]] std::size_t ranges() const { return threads_ * rounds_; }
  /// Calls `body` for each range, in parallel. None is empty, unless there are no items.
  void run(const std::function<void(std::size_t range, std::size_t first, std::size_t end)>& body) const;

 private:
  [[nodiscard]] std::size_t start_of(std::size_t range) const;

  std::size_t count_;
  std::size_t threads_;
  std::size_t rounds_ = 1;  // each has half of what is left, and the last has all of it
};

/// How many threads such work is worth, of those given.
std::size_t useful_threads(std::size_t count, double nanoseconds, std::size_t threads);

}  // namespace crosshatch
