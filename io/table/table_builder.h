// Appends parsed chunks to a table. Only what depends on their order is done in order.
#pragma once

#include <atomic>
#include <deque>

#include "io/table/chunk_parser.h"
#include "io/table/dictionary.h"
#include "io/table/reader.h"
#include "io/table/row_names.h"

namespace crosshatch::io {

class TableBuilder {
 public:
  /// One chunk's rows on their way into the table, and then the next's.
  struct Rows {
    struct Texts {
      LargeVector<std::uint32_t> codes;
      std::vector<NewText> unknown;
      std::vector<CodeColumn::Room> rooms;
      std::uint64_t missing = 0;
    };

    /// The third step, for any threads at once.
    void store_codes();

    ParsedChunk parsed;
    std::vector<PackedNumbers> numbers;  // by slot
    std::vector<Texts> texts;
    Arena arena;
  };

  TableBuilder(const Layout& layout, const ReadLimits& limits);

  /// The first step, for any threads at once.
  void prepare(Rows& rows);
  /// The second, in order. Throws InputError if the chunk had an error.
  void append(Rows& rows);
  /// The last, in order.
  void count_missing(const Rows& rows);
  [[nodiscard]] std::size_t next_line() const { return line_; }
  LoadedTable finish();

 private:
  void check_marks(const ParsedChunk& chunk);
  void check_quotes(const ParsedChunk& chunk);
  std::shared_ptr<Shelf> shelf_if_full();
  void limit_memory() const;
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
  std::vector<std::uint64_t> missing_texts_;  // by slot
  std::vector<ParsedChunk::Marks> marks_;
  std::atomic<std::uint64_t> number_bytes_ = 0;  // in memory
  std::mutex shelf_mutex_;
  std::shared_ptr<Shelf> shelf_;
};

}  // namespace crosshatch::io
