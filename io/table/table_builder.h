// Appends parsed chunks to a table, in order.
#pragma once

#include <deque>

#include "io/table/chunk_parser.h"
#include "io/table/reader.h"
#include "io/table/row_names.h"

namespace crosshatch::io {

class TableBuilder {
 public:
  TableBuilder(const Layout& layout, const ReadLimits& limits);

  /// Throws InputError if the chunk had an error.
  void append(const ParsedChunk& chunk);
  [[nodiscard]] std::size_t next_line() const { return line_; }
  LoadedTable finish();

 private:
  void check_marks(const ParsedChunk& chunk);
  void check_quotes(const ParsedChunk& chunk);
  void limit_memory();
  void warn_of_labels(const Column& column, const Dictionary& dictionary);

  const Layout& layout_;
  const ReadLimits& limits_;
  Table table_;
  std::size_t line_;
  std::size_t comments_ = 0;
  std::size_t headers_ = 0;

  std::vector<std::uint64_t> truth_words_;
  RowNameCheck row_names_;
  Names doubtful_lines_;
  std::deque<Dictionary> dictionaries_;
  std::vector<std::vector<std::uint32_t>> codes_;
  std::vector<ParsedChunk::Marks> marks_;
  std::shared_ptr<Shelf> shelf_;
};

}  // namespace crosshatch::io
