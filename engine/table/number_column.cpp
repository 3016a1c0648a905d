#include "engine/table/number_column.h"

#include <array>

#include "kernels/decimals.h"

namespace crosshatch {

PackedNumbers::PackedNumbers(std::span<const double> values, Arena& arena, std::shared_ptr<Shelf> shelf)
    : size_(values.size()), extent_(kernels::extent_of(values)), shelf_(std::move(shelf)) {
  LargeVector<std::int32_t> packed(size_);
  divisor_ = kernels::pack_decimals(values, extent_.reach(0), packed.data()).value_or(0);
  const std::span<const std::byte> bytes =
      divisor_ > 0 ? std::as_bytes(std::span(packed)) : std::as_bytes(values);
  if (shelf_) {
    position_ = shelf_->put(bytes);
  } else {
    memory_ = arena.allocate<std::byte>(bytes.size());
    std::ranges::copy(bytes, static_cast<std::byte*>(memory_.get()));
  }
}

void PackedNumbers::read(std::size_t first, std::span<double> out) const {
  if (divisor_ == 0) {
    if (shelf_) return shelf_->get(position_ + first * width(), std::as_writable_bytes(out));
    std::copy_n(static_cast<const double*>(memory_.get()) + first, out.size(), out.begin());
  } else if (shelf_) {
    std::array<std::int32_t, kBatchRows> room;
    const std::span packed = std::span(room).first(out.size());
    shelf_->get(position_ + first * width(), std::as_writable_bytes(packed));
    kernels::unpack_decimals(packed, divisor_, out.data());
  } else {
    kernels::unpack_decimals({static_cast<const std::int32_t*>(memory_.get()) + first, out.size()}, divisor_,
                             out.data());
  }
}

NumberColumn::NumberColumn(NumberPieces borrowed) : pieces_(borrowed.begin(), borrowed.end()) {
  for (const NumberPiece& piece : borrowed)
    starts_.push_back(starts_.back() + std::visit(std::ranges::size, piece));
}

void NumberColumn::append(PackedNumbers piece) {
  if (piece.size() == 0) return;
  starts_.push_back(starts_.back() + piece.size());
  extent_ = piece.extent().with(extent_.value_or(kernels::Extent()));
  pieces_.emplace_back(std::move(piece));
}

void NumberColumn::read(std::size_t batch, double* out) const {
  const std::uint64_t first = batch * kBatchRows;
  const std::uint64_t end = std::min(first + kBatchRows, starts_.back());
  std::size_t piece = std::ranges::upper_bound(starts_, first) - starts_.begin() - 1;
  for (std::uint64_t row = first; row < end; row = starts_[++piece]) {
    const std::size_t skipped = row - starts_[piece];
    const std::span<double> part(out + (row - first), std::min(end, starts_[piece + 1]) - row);
    const auto copy = [&]<class Number>(std::span<const Number> numbers) {
      std::ranges::transform(numbers.subspan(skipped, part.size()), part.begin(), as_double<Number>);
    };
    if (const auto* packed = std::get_if<PackedNumbers>(&pieces_[piece])) {
      packed->read(skipped, part);
    } else {
      std::visit(copy, std::get<NumberPiece>(pieces_[piece]));
    }
  }
}

}  // namespace crosshatch
