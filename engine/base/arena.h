// Cuts many arrays from a few allocations, which grow until they are huge pages.
#pragma once

#include <memory>
#include <mutex>
#include <span>

#include "engine/base/memory.h"

namespace crosshatch {

/// One thread uses it at a time.
class Arena {
 public:
  /// Uninitialised. An allocation lasts as long as any of its arrays.
  template <class T>
  std::shared_ptr<T> allocate(std::size_t count) {
    return std::static_pointer_cast<T>(allocate_bytes(count * sizeof(T)));
  }

 private:
  std::shared_ptr<void> allocate_bytes(std::size_t bytes);

  std::shared_ptr<LargeVector<char>> block_;
  std::size_t used_ = 0;
};

/// An arena for any threads.
class SharedArena {
 public:
  template <class T>
  std::shared_ptr<const T> copy(std::span<const T> values) {
    std::unique_lock lock(mutex_);
    const std::shared_ptr<T> array = arena_.allocate<T>(values.size());
    lock.unlock();
    std::uninitialized_copy(values.begin(), values.end(), array.get());
    return array;
  }

 private:
  std::mutex mutex_;
  Arena arena_;
};

}  // namespace crosshatch
