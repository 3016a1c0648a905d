// Reads the wanted columns of a table: bytes → text → chunks of whole records, parsed in parallel → columns.
#pragma once

#include "engine/table/table.h"
#include "io/table/byte_source.h"
#include "io/table/table_options.h"

namespace crosshatch::io {

struct ReadLimits {
  double memory = kNoMemoryLimit;
  double numbers_in_memory = 400e6;  // bytes; more than that go to a temporary file
  std::size_t sample_bytes = 1U << 18U;
  std::size_t chunk_bytes = 1U << 18U;
  bool keep_empty_rows = false;
};

struct LoadedTable {
  Table table;
  std::string fingerprint;  // of the text, after decompression and decoding
};

/// "-" is standard input. Throws InputError, naming the file, the line and the column.
LoadedTable read_table(const Path& path, const std::vector<ColumnRequest>& requests,
                       const TableOptions& options = {}, const ReadLimits& limits = {});

LoadedTable read_table(Source bytes, const std::vector<ColumnRequest>& requests,
                       const TableOptions& options = {}, const ReadLimits& limits = {});

}  // namespace crosshatch::io
