// The columns that a model uses: numbers, or text held as codes into a list of labels.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "crosshatch/columns.h"
#include "engine/base/memory.h"
#include "engine/base/text.h"

namespace crosshatch {

/// Tables are read in batches of this many rows. Sums are formed batch by batch, so they do not depend on
/// the number of threads or on how a file was spelled.
inline constexpr std::size_t kBatchRows = 2048;
inline constexpr std::uint32_t kMissingCode = UINT32_MAX;  // a missing number is NaN

enum class ColumnKind { kAutomatic, kNumbers, kText };

struct ColumnRequest {
  std::string name;
  ColumnKind kind = ColumnKind::kAutomatic;
  bool optional = false;
};

/// Somewhere outside memory for numbers that are only read back in whole passes.
class Shelf {
 public:
  virtual ~Shelf() = default;
  /// Returns the position of the first number.
  virtual std::uint64_t put(std::span<const double> numbers) = 0;
  virtual void get(std::uint64_t position, std::span<double> numbers) const = 0;
};

/// Grows by pages, so that nothing is ever moved and no batch spans two allocations.
template <class T>
class PagedVector {
 public:
  static constexpr std::size_t kPage = kHugePageBytes / sizeof(T);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  void append(std::span<const T> values) {
    while (!values.empty()) {
      if (size_ % kPage == 0) pages_.push_back(std::exchange(spare_, {}));
      LargeVector<T>& page = pages_.back();
      const std::size_t used = page.size();
      const std::size_t count = std::min(values.size(), kPage - used);
      // A short column should not cost a whole huge page.
      if (used + count > page.capacity()) page.reserve(size_ + count <= kPage / 3 ? kPage / 3 : kPage);
      page.resize(used + count);
      std::copy_n(values.begin(), count, page.begin() + used);
      values = values.subspan(count);
      size_ += count;
    }
  }
  T operator[](std::uint64_t row) const { return pages_[row / kPage][row % kPage]; }
  [[nodiscard]] std::span<const T> batch(std::size_t index) const {
    const std::uint64_t first = index * kBatchRows;
    return {&pages_[first / kPage][first % kPage], std::min<std::size_t>(kBatchRows, size_ - first)};
  }
  [[nodiscard]] std::span<const T> page(std::size_t index) const { return pages_[index]; }
  /// Gives up a full page's values. Its memory serves for the next page.
  void forget_page(std::size_t index) {
    spare_ = std::exchange(pages_[index], {});
    spare_.clear();
  }

 private:
  std::vector<LargeVector<T>> pages_;
  LargeVector<T> spare_;
  std::uint64_t size_ = 0;
};

/// One of the caller's numbers. The least integer of a type stands for a missing one.
template <class Number>
double as_double(Number number) {
  const bool missing = std::is_integral_v<Number> && number == std::numeric_limits<Number>::min();
  return missing ? std::numeric_limits<double>::quiet_NaN() : static_cast<double>(number);
}

class NumberColumn {
 public:
  NumberColumn() = default;
  /// Reads the caller's numbers in place.
  explicit NumberColumn(NumberPieces borrowed);

  void append(std::span<const double> values) { values_.append(values); }
  /// Moves the full pages to `shelf` and frees their memory.
  void shelve(const std::shared_ptr<Shelf>& shelf);
  /// Copies one batch to the start of `out`.
  void read(std::size_t batch, double* out) const;

 private:
  std::vector<NumberPiece> borrowed_;
  std::vector<std::uint64_t> piece_ends_;
  PagedVector<double> values_;
  std::shared_ptr<Shelf> shelf_;
  std::vector<std::uint64_t> shelved_;  // the positions of the first pages
};

class CodeColumn {
 public:
  CodeColumn() = default;
  /// Reads the caller's codes in place. The k-th of its labels has the code `meanings[k]` here.
  CodeColumn(const Categories& borrowed, std::vector<std::uint32_t> meanings)
      : borrowed_(borrowed), meanings_(std::move(meanings)) {}

  void append(std::span<const std::uint32_t> codes) { codes_.append(codes); }
  std::uint32_t operator[](std::uint64_t row) const {
    if (borrowed_.codes.empty()) return codes_[row];
    const std::int32_t code = borrowed_.codes[row];
    return code < borrowed_.first_code ? kMissingCode : meanings_[code - borrowed_.first_code];
  }
  /// Copies one batch to the start of `out`.
  void read(std::size_t batch, std::uint32_t* out) const;

 private:
  Categories borrowed_;
  std::vector<std::uint32_t> meanings_;
  PagedVector<std::uint32_t> codes_;
};

struct Column {
  std::string name;
  ColumnKind requested = ColumnKind::kAutomatic;  // one name may be read both as numbers and as text
  bool is_text = false;
  bool is_logical = false;  // numbers that were all written as TRUE or FALSE
  std::uint64_t missing = 0;
  NumberColumn numbers;
  CodeColumn codes;
  Names labels;
  bool labels_are_ordered = false;  // by the user, as categories
};

/// From this row on, rows take a line each, starting at this line.
struct LineMark {
  std::uint64_t row;
  std::uint64_t line;
};

struct Table {
  std::uint64_t rows = 0;
  std::vector<Column> columns;
  Names warnings;               // from reading it
  std::vector<LineMark> lines;  // none if it was not read from text

  [[nodiscard]] std::size_t batches() const { return (rows + kBatchRows - 1) / kBatchRows; }
  [[nodiscard]] std::size_t batch_rows(std::size_t batch) const {
    return std::min<std::uint64_t>(kBatchRows, rows - batch * kBatchRows);
  }
  /// Such as "data row 8 (line 9)", for row 7.
  [[nodiscard]] std::string place(std::uint64_t row) const;
  /// Null if there is none.
  [[nodiscard]] const Column* find(const ColumnRequest& request) const;
  [[nodiscard]] const Column& column(const ColumnRequest& request) const;
};

/// 1 for each row of a table that is used, otherwise 0.
using RowFlags = LargeVector<std::uint8_t>;

/// Clears the flags of the rows that have no value in `column`.
void exclude_missing(const Column& column, RowFlags& flags);

}  // namespace crosshatch
