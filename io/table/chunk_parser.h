// Parses whole records into numbers and text keys. Chunks are independent, so threads parse them at once.
#pragma once

#include "engine/base/matrix.h"
#include "io/table/layout.h"
#include "io/table/text_keys.h"
#include "kernels/text_fields.h"

namespace crosshatch::io {

/// A chunk's text is followed by a line feed and then this many readable bytes.
inline constexpr std::size_t kChunkPadding = kernels::kTextOverrun;

struct ParsedChunk {
  /// The decimal marks seen in a column whose mark was undecided.
  struct Marks {
    bool point = false;
    bool comma = false;
  };

  std::size_t rows = 0;
  std::size_t line_breaks = 0;  // before the error, if there is one
  std::size_t comments = 0;
  std::size_t headers = 0;
  std::vector<LineMark> lines;  // counted from the chunk's start
  std::vector<std::pair<std::size_t, std::size_t>>
      doubtful_records;         // first and last lines of those that may hide rows
  std::vector<Vector> numbers;  // by slot; only the first `rows` count
  std::vector<std::uint64_t> missing_numbers;
  std::vector<std::uint64_t> truth_words;
  std::vector<Marks> marks;
  std::vector<TextKeys> texts;
  std::string error;  // continues "line N"
};

/// Rows with nothing but separators are skipped, unless `keep_empty_rows` is set.
void parse_chunk(std::string_view text, const Layout& layout, const Dialect& dialect, bool keep_empty_rows,
                 ParsedChunk& out);

}  // namespace crosshatch::io
