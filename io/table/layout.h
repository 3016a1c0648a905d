// What to do with each field of a record, decided from the header and the first records.
#pragma once

#include "io/table/cell.h"
#include "io/table/header.h"

namespace crosshatch::io {

inline constexpr int kUnused = -1;
inline constexpr char kUndecidedMark = '\0';

struct FieldLayout {
  std::string name;
  int number_slot = kUnused;
  int text_slot = kUnused;
  char decimal_mark = kUndecidedMark;
  std::vector<double> missing_codes;
  bool could_be_categories = false;  // the formula does not say whether it is numbers or text
};

/// Where a requested column comes from.
struct ColumnSource {
  ColumnRequest request;
  std::size_t field = 0;
  bool is_text = false;
};

struct Layout {
  Header header;
  MissingWords missing;
  std::vector<FieldLayout> fields;  // as many as most records have
  std::size_t least_fields = 0;     // a record may leave off empty columns after these
  std::vector<ColumnSource> columns;
  std::size_t number_slots = 0;
  std::size_t text_slots = 0;
  bool has_row_names = false;  // in the first field, and in the text slot after the others
  bool trusts_quotes = false;  // the user has said how quotes are used
  std::string encoding;        // of text that is not UTF-8; empty to guess
  Names warnings;

  /// Whether a record is the header again, as where files were joined.
  [[nodiscard]] bool is_header(const Names& record) const;
};

Layout find_layout(std::string_view sample, const std::vector<ColumnRequest>& requests,
                   const TableOptions& options);

}  // namespace crosshatch::io
