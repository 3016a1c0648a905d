// A column of numbers, in pieces: the caller's own, or packed ones in memory or on a shelf.
#pragma once

#include <limits>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "crosshatch/columns.h"
#include "engine/base/arena.h"
#include "engine/table/batches.h"
#include "kernels/dense.h"

namespace crosshatch {

/// One of the caller's numbers. The least integer of a type stands for a missing one.
template <class Number>
double as_double(Number number) {
  const bool missing = std::is_integral_v<Number> && number == std::numeric_limits<Number>::min();
  return missing ? std::numeric_limits<double>::quiet_NaN() : static_cast<double>(number);
}

/// Somewhere outside memory, for bytes that are only read back in whole passes. Any threads may use it at
/// once.
class Shelf {
 public:
  virtual ~Shelf() = default;
  /// Returns the position of the first byte.
  virtual std::uint64_t put(std::span<const std::byte> bytes) = 0;
  virtual void get(std::uint64_t position, std::span<std::byte> bytes) const = 0;
};

/// Numbers as kernels/decimals.h packs them, or else as doubles.
class PackedNumbers {
 public:
  /// They go to the shelf if there is one, and otherwise into the arena.
  PackedNumbers(std::span<const double> values, Arena& arena, std::shared_ptr<Shelf> shelf = nullptr);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const kernels::Extent& extent() const { return extent_; }
  [[nodiscard]] std::size_t bytes_in_memory() const { return shelf_ ? 0 : size_ * width(); }
  /// At most a batch.
  void read(std::size_t first, std::span<double> out) const;

 private:
  [[nodiscard]] std::size_t width() const { return divisor_ > 0 ? sizeof(std::int32_t) : sizeof(double); }

  std::size_t size_;
  kernels::Extent extent_;
  double divisor_ = 0;
  std::shared_ptr<void> memory_;
  std::shared_ptr<Shelf> shelf_;
  std::uint64_t position_ = 0;
};

class NumberColumn {
 public:
  NumberColumn() = default;
  /// Reads the caller's numbers in place.
  explicit NumberColumn(NumberPieces borrowed);

  void append(PackedNumbers piece);
  void append(std::span<const double> values) { append(PackedNumbers(values, arena_)); }
  /// Unknown if the numbers are borrowed.
  [[nodiscard]] const std::optional<kernels::Extent>& extent() const { return extent_; }
  /// Copies one batch to the start of `out`.
  void read(std::size_t batch, double* out) const;

 private:
  std::vector<std::variant<NumberPiece, PackedNumbers>> pieces_;
  std::vector<std::uint64_t> starts_{0};  // of each piece, and their end
  std::optional<kernels::Extent> extent_;
  Arena arena_;
};

}  // namespace crosshatch
