// Finds a table's separator and header. The formula's names are the evidence: the header is the first line
// that, split by some separator, has all of them.
#pragma once

#include "engine/table/table.h"
#include "io/table/record.h"
#include "io/table/table_options.h"

namespace crosshatch::io {

struct Header {
  Dialect dialect;
  Names names;
  std::size_t data_offset = 0;  // in bytes
  std::size_t data_line = 1;
};

/// `sample` is the start of the file, up to the end of a line.
Header find_header(std::string_view sample, const std::vector<ColumnRequest>& requests,
                   const TableOptions& options);

/// The column that `name` means: the one with that name or else, ignoring case, spaces, '_' and '.', the only
/// one like it. Refuses if there are several.
std::optional<std::size_t> match_column(const Names& names, const std::string& name);

}  // namespace crosshatch::io
