// A column of codes into a list of labels: the caller's own, or in pages that never move.
#pragma once

#include <span>
#include <vector>

#include "crosshatch/columns.h"
#include "engine/base/arena.h"
#include "engine/table/batches.h"

namespace crosshatch {

inline constexpr std::uint32_t kMissingCode = UINT32_MAX;  // a missing number is NaN

class CodeColumn {
 public:
  /// Rows that are yet to be filled, which any thread may do while the column grows.
  struct Room {
    std::vector<std::span<std::uint32_t>> parts;

    void fill(std::span<const std::uint32_t> codes) const;
  };

  CodeColumn() = default;
  /// Reads the caller's codes in place. The k-th of its labels has the code `meanings[k]` here.
  CodeColumn(const Categories& borrowed, std::vector<std::uint32_t> meanings)
      : borrowed_(borrowed), meanings_(std::move(meanings)) {}

  [[nodiscard]] Room extend(std::size_t rows);
  void append(std::span<const std::uint32_t> codes) { extend(codes.size()).fill(codes); }

  std::uint32_t operator[](std::uint64_t row) const {
    if (borrowed_.codes.empty()) return pages_[row / kPage].get()[row % kPage];
    const std::int32_t code = borrowed_.codes[row];
    return code < borrowed_.first_code ? kMissingCode : meanings_[code - borrowed_.first_code];
  }
  /// Copies one batch to the start of `out`.
  void read(std::size_t batch, std::uint32_t* out) const;

 private:
  static constexpr std::size_t kPage = 4 * kBatchRows;

  Categories borrowed_;
  std::vector<std::uint32_t> meanings_;
  std::vector<std::shared_ptr<std::uint32_t>> pages_;
  std::uint64_t size_ = 0;
  Arena arena_;
};

}  // namespace crosshatch
