// The columns that a model uses: numbers, or text held as codes into a list of labels.
#pragma once

#include <string>
#include <vector>

#include "engine/base/text.h"
#include "engine/table/code_column.h"
#include "engine/table/number_column.h"

namespace crosshatch {

enum class ColumnKind { kAutomatic, kNumbers, kText };

struct ColumnRequest {
  std::string name;
  ColumnKind kind = ColumnKind::kAutomatic;
  bool optional = false;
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

RowFlags all_rows(const Table& table);

/// Clears the flags of the rows that have no value in `column`.
void exclude_missing(const Column& column, RowFlags& flags);

}  // namespace crosshatch
