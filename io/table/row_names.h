// R's write.table gives the row names no header cell, so every record has one field more than the header.
// So has a table whose decimal commas are not quoted, and then every column would be misread.
#pragma once

#include "engine/base/text.h"
#include "io/table/text_keys.h"

namespace crosshatch::io {

/// Judged from the first records.
bool has_row_names(const std::vector<Names>& records, std::size_t header_width);

/// Whether these records, split at commas, could as well be ones in which a decimal comma split a number.
bool could_have_decimal_commas(const std::vector<Names>& records);

/// Refuses row names that repeat anywhere in the table, as real ones cannot.
class RowNameCheck {
 public:
  void add(const TextKeys& names, std::size_t rows);
  void finish();

 private:
  std::uint64_t counted_ = 0;  // the names 1, 2, … up to this have been seen, and need no memory
  std::vector<std::uint64_t> other_keys_;
};

}  // namespace crosshatch::io
