#include "io/table/stray_quotes.h"

namespace crosshatch::io {
namespace {

bool is_sound_row(const Names& fields, const Layout& layout) {
  if (fields.size() < layout.least_fields) return false;
  for (std::size_t j = 0; j < fields.size(); ++j) {
    if (j >= layout.fields.size() && !fields[j].empty()) return false;
    const bool number = j < layout.fields.size() && layout.fields[j].number_slot != kUnused;
    if (number && !layout.missing.in_numbers(fields[j]) && !read_number(fields[j]).is_number()) return false;
  }
  return true;
}

}  // namespace

bool hides_rows(std::string_view record, const Layout& layout) {
  const Dialect unquoted{layout.header.dialect.separator, Quoting::kNone};
  std::size_t lines = 0;
  std::size_t rows = 0;
  for (Record line; !record.empty();) {
    take_record(record, unquoted, line);
    lines += line.is_empty() ? 0 : 1;
    rows += !line.is_empty() && is_sound_row(line.fields, layout) ? 1 : 0;
  }
  return rows >= 2 && 2 * rows > lines;
}

}  // namespace crosshatch::io
