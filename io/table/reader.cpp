#include "io/table/reader.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "io/system/fingerprint.h"
#include "io/table/table_builder.h"

namespace crosshatch::io {
namespace {

struct Chunk {
  LargeVector<char> buffer;
  std::size_t size = 0;
  Dialect dialect;
  bool overlong = false;
  ParsedChunk parsed;
};

/// Cuts the text into chunks of whole records.
class Chunker {
 public:
  explicit Chunker(Source text) : text_(std::move(text)) {}

  /// The start of the text, up to the end of a line. It has a fair number of lines even if they are long.
  std::string_view sample(std::size_t bytes) {
    constexpr std::ptrdiff_t kLeastLines = 50;
    const auto is_break = [](char c) { return c == '\n' || c == '\r'; };
    do {
      read_more(pending_, std::max(bytes, pending_.size()));
    } while (!ended_ && pending_.size() <= kMaxRecordBytes &&
             std::count_if(pending_.begin(), pending_.end(), is_break) < kLeastLines);
    const std::string_view all(pending_.data(), pending_.size());
    if (std::min(all.find_first_of("\r\n"), all.size()) > kMaxRecordBytes) refuse_long_line(1);
    return ended_ ? all : all.substr(0, whole_records(all, {.quoting = Quoting::kNone}));
  }

  void skip(std::size_t bytes) { pending_.erase(pending_.begin(), pending_.begin() + bytes); }

  /// False at the end of the text.
  bool next(std::size_t bytes, Dialect& dialect, Chunk& chunk) {
    LargeVector<char>& buffer = chunk.buffer;
    buffer.assign(pending_.begin(), pending_.end());
    for (chunk.size = 0; chunk.size == 0 && !chunk.overlong; bytes *= 2) {
      if (buffer.size() < bytes) read_more(buffer, bytes - buffer.size());
      if (buffer.empty()) return false;
      const std::string_view all(buffer.data(), buffer.size());
      chunk.size = ended_ ? all.size() : whole_records(all, dialect);
      // Undecided quoting is safe up to the first \", which then waits for the text after it.
      if (dialect.quoting == Quoting::kUndecided && all.find('"') != std::string_view::npos &&
          all.find("\\\"") != std::string_view::npos) {
        read_more(buffer, kQuotingEvidenceBytes);
        decide_quoting({buffer.data(), buffer.size()}, dialect);
        chunk.size = ended_ ? buffer.size() : whole_records({buffer.data(), buffer.size()}, dialect);
      }
      chunk.overlong = chunk.size == 0 && buffer.size() > kMaxRecordBytes;
    }
    pending_.assign(chunk.overlong ? buffer.end() : buffer.begin() + chunk.size, buffer.end());
    ended_ = ended_ || chunk.overlong;
    buffer.resize(chunk.size + 1 + kChunkPadding);
    std::fill(buffer.begin() + chunk.size, buffer.end(), '\n');
    chunk.dialect = dialect;
    return true;
  }

  [[nodiscard]] std::string fingerprint() const { return fingerprint_.text(); }

  [[noreturn]] static void refuse_long_line(std::size_t line) {
    refuse("line {} is longer than the limit of {} MiB, or opens a quote that never closes (see ⟦quoting⟧).",
           line, kMaxRecordBytes >> 20U);
  }

 private:
  void read_more(LargeVector<char>& buffer, std::size_t bytes) {
    if (ended_) return;
    const std::size_t start = buffer.size();
    buffer.reserve(start + bytes + 1 + kChunkPadding);
    buffer.resize(start + bytes);
    const std::size_t count = text_->read(std::span(buffer).subspan(start));
    buffer.resize(start + count);
    fingerprint_.add({buffer.data() + start, count});
    ended_ = count < bytes;
  }

  Source text_;
  LargeVector<char> pending_;
  bool ended_ = false;
  Fingerprint fingerprint_;
};

}  // namespace

LoadedTable read_table(Source bytes, const std::vector<ColumnRequest>& requests, const TableOptions& options,
                       const ReadLimits& limits) {
  Chunker chunker(as_text(std::move(bytes), options.member, options.encoding));
  const Layout layout = find_layout(chunker.sample(limits.sample_bytes), requests, options);
  chunker.skip(layout.header.data_offset);
  TableBuilder builder(layout, limits);
  Dialect dialect = layout.header.dialect;
  std::vector<Chunk> chunks(2 * current_threads());
  run_pipeline(
      {.slots = chunks.size(),
       .start = [&](std::size_t slot) { return chunker.next(limits.chunk_bytes, dialect, chunks[slot]); },
       .work =
           [&](std::size_t slot) {
             Chunk& chunk = chunks[slot];
             parse_chunk({chunk.buffer.data(), chunk.size}, layout, chunk.dialect, limits.keep_empty_rows,
                         chunk.parsed);
           },
       .finish =
           [&](std::size_t slot) {
             if (chunks[slot].overlong) Chunker::refuse_long_line(builder.next_line());
             builder.append(chunks[slot].parsed);
           }});
  LoadedTable loaded = builder.finish();
  loaded.fingerprint = chunker.fingerprint();
  return loaded;
}

LoadedTable read_table(const Path& path, const std::vector<ColumnRequest>& requests,
                       const TableOptions& options, const ReadLimits& limits) {
  Source bytes = file_source(path);
  try {
    // A workbook is a zip archive too, and gets its own message when it is opened.
    const Names members = options.member.empty() ? zip_members(path) : Names();
    if (members.size() > 1 && std::none_of(members.begin(), members.end(),
                                           [](const std::string& name) { return name.ends_with(".xml"); })) {
      refuse("the archive holds several files ({}). Choose one with ⟦member⟧.", join_some(members));
    }
    return read_table(std::move(bytes), requests, options, limits);
  } catch (const InputError& error) {
    refuse("{}: {}", path == "-" ? "standard input" : path.string(), error.what());
  }
}

}  // namespace crosshatch::io
