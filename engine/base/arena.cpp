#include "engine/base/arena.h"

#include <algorithm>

#include "kernels/lanes.h"

namespace crosshatch {

std::shared_ptr<void> Arena::allocate_bytes(std::size_t bytes) {
  constexpr std::size_t kLargestBlock = 16 * kHugePageBytes;
  bytes = round_up(bytes, alignof(Lanes));
  if (!block_ || used_ + bytes > block_->size()) {
    std::size_t size = std::max(bytes, block_ ? std::min(4 * block_->size(), kLargestBlock) : 0);
    if (size > kHugePageBytes / 4) size = round_up(size, kHugePageBytes);
    block_ = std::make_shared<LargeVector<char>>(size);
    used_ = 0;
  }
  used_ += bytes;
  return {block_, block_->data() + used_ - bytes};
}

}  // namespace crosshatch
