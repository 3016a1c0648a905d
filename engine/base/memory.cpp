#include "engine/base/memory.h"

#include <sys/mman.h>
#ifdef __linux__
#include <malloc.h>
#endif

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <new>

#include "engine/base/errors.h"
#include "engine/base/text.h"
#include "kernels/lanes.h"

namespace crosshatch {
namespace {

constexpr std::align_val_t kAlignment{alignof(Lanes)};
constexpr std::size_t kHeapStartBytes = 12 * kHugePageBytes;
std::atomic<bool> huge_heap = false;

}  // namespace

// Large blocks are mapped directly, so that freeing one always returns it to the system.
void* allocate_large(std::size_t bytes) {
  if (bytes < kHugePageBytes) return operator new(bytes, kAlignment);
  bytes = round_up(bytes, kHugePageBytes);
  void* mapped =
      mmap(nullptr, bytes + kHugePageBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapped);
  const std::size_t before = round_up(address, kHugePageBytes) - address;
  char* aligned = static_cast<char*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(aligned + bytes, kHugePageBytes - before);
#ifdef MADV_HUGEPAGE
  madvise(aligned, bytes, MADV_HUGEPAGE);
#endif
  return aligned;
}

void free_large(void* memory, std::size_t bytes) {
  if (bytes < kHugePageBytes) {
    operator delete(memory, kAlignment);
  } else {
    munmap(memory, round_up(bytes, kHugePageBytes));
  }
}

void use_huge_pages_for_heap() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, kHeapStartBytes + kHugePageBytes);
  mallopt(M_TOP_PAD, kHeapStartBytes);
  huge_heap = true;
  prepare_thread_heap();
#endif
}

// A freed block stays at the top of the heap, with the advice, and later allocations are cut from it.
void prepare_thread_heap() {
  thread_local bool prepared = false;
  if (!huge_heap || std::exchange(prepared, true)) return;
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPageBytes = 4096;
  if (void* block = std::aligned_alloc(kPageBytes, kHeapStartBytes)) {
    madvise(block, kHeapStartBytes, MADV_HUGEPAGE);
    std::free(block);
  }
#endif
}

void require_memory(double needed, double available, std::string_view work, std::string_view remedy) {
  if (needed <= available) return;
  refuse("{} needs about {} of memory, but only {} is available. {}", work, describe_bytes(needed),
         describe_bytes(available), remedy);
}

}  // namespace crosshatch
