// Cuts a text into chunks of whole records. Each starts as a block of a fixed size, and the record that its
// end cuts off moves to the next.
#pragma once

#include "io/system/fingerprint.h"
#include "io/table/byte_source.h"
#include "io/table/chunk_parser.h"

namespace crosshatch::io {

class Chunk {
 public:
  /// These hold once it is cut. The text is padded as `parse_chunk` needs.
  [[nodiscard]] std::string_view text() const { return {buffer_.data() + begin_, end_ - begin_}; }
  [[nodiscard]] const Dialect& dialect() const { return dialect_; }
  /// If so, the record after its text is too long, and no later chunk has any.
  [[nodiscard]] bool is_overlong() const { return overlong_; }

 private:
  friend class Chunker;

  /// Where a block's records end, if its first line does end one.
  struct Guess {
    std::size_t first_line;
    std::size_t whole_records;
  };

  std::span<char> make_block(std::size_t bytes);
  void prepend(std::string_view text);
  void end_at(std::size_t size);

  LargeVector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::optional<FileRest> unread_;
  std::optional<Guess> guess_;
  Dialect dialect_;
  bool last_ = false;
  bool overlong_ = false;
};

[[noreturn]] void refuse_long_line(std::size_t line);

class Chunker {
 public:
  Chunker(Source text, std::size_t sample_bytes, std::size_t block_bytes);

  /// The start of the text, up to the end of a line. It has a fair number of lines even if they are long.
  [[nodiscard]] std::string_view sample() const;
  /// Chunks then follow from the header's end.
  void begin_after(const Header& header);

  /// The three steps of a chunk. The second may run on any threads at once, and the others run in order. The
  /// first returns false after the end of the text.
  bool start(Chunk& chunk);
  void fetch(Chunk& chunk) const;
  void cut(Chunk& chunk);

  /// Of all the text that has been cut.
  [[nodiscard]] std::string fingerprint() const { return fingerprint_.text(); }

 private:
  /// None while a \" waits for the text that shows what it means.
  std::optional<std::size_t> whole_records_of(const Chunk& chunk);

  Source text_;
  std::size_t block_bytes_;
  std::string sample_;
  bool ended_ = false;
  std::optional<FileRest> rest_;
  std::uint64_t file_size_ = 0;

  Dialect first_dialect_;
  Dialect dialect_;
  std::string pending_;
  bool overlong_ = false;
  Fingerprint fingerprint_;
};

}  // namespace crosshatch::io
