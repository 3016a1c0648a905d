// Large arrays, and the check that they will fit.
#pragma once

#include <cstddef>
#include <limits>
#include <string_view>
#include <type_traits>
#include <vector>

namespace crosshatch {

inline constexpr std::size_t kHugePageBytes = std::size_t{2} << 20U;
inline constexpr double kNoMemoryLimit = std::numeric_limits<double>::infinity();

void* allocate_large(std::size_t bytes);
void free_large(void* memory, std::size_t bytes);

/// Asks for huge pages, which spare most page faults and TLB misses, and leaves numbers uninitialised.
template <class T>
struct LargeAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming)
  LargeAllocator() = default;
  template <class U>
  explicit LargeAllocator(const LargeAllocator<U>& /*other*/) {}
  T* allocate(std::size_t count) { return static_cast<T*>(allocate_large(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) { free_large(static_cast<void*>(memory), count * sizeof(T)); }
  template <class U>
    requires std::is_scalar_v<U>
  void construct(U* /*place*/) {}
  bool operator==(const LargeAllocator&) const = default;
};

template <class T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

/// Asks that the ordinary heap, too, grow in huge pages. Page faults are otherwise a third of a small fit.
/// This changes the whole process, so a program may call it, but not a library.
void use_huge_pages_for_heap();
/// Extends that request, if it was made, to the calling thread's own heap.
void prepare_thread_heap();

/// Refuses work that needs more than `available` bytes.
void require_memory(double needed, double available, std::string_view work, std::string_view remedy);

}  // namespace crosshatch
