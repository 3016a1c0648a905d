#include "engine/table/code_column.h"

namespace crosshatch {

void CodeColumn::Room::fill(std::span<const std::uint32_t> codes) const {
  for (const std::span<std::uint32_t> part : parts) {
    std::ranges::copy(codes.first(part.size()), part.begin());
    codes = codes.subspan(part.size());
  }
}

CodeColumn::Room CodeColumn::extend(std::size_t rows) {
  Room room;
  for (const std::uint64_t end = size_ + rows; size_ < end; size_ += room.parts.back().size()) {
    if (size_ % kPage == 0) pages_.push_back(arena_.allocate<std::uint32_t>(kPage));
    room.parts.emplace_back(pages_.back().get() + size_ % kPage,
                            std::min(end - size_, kPage - size_ % kPage));
  }
  return room;
}

void CodeColumn::read(std::size_t batch, std::uint32_t* out) const {
  const std::uint64_t first = batch * kBatchRows;
  if (borrowed_.codes.empty()) {
    std::copy_n(pages_[first / kPage].get() + first % kPage,
                std::min<std::uint64_t>(kBatchRows, size_ - first), out);
    return;
  }
  for (std::uint64_t row = first; row < std::min<std::uint64_t>(first + kBatchRows, borrowed_.codes.size());
       ++row)
    *out++ = (*this)[row];
}

}  // namespace crosshatch
