// A stream of bytes, and the layers that turn a user's file into text.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "engine/base/text.h"
#include "io/system/file.h"

namespace crosshatch::io {

/// A file from some offset to its end.
struct FileRest {
  const File* file;
  std::uint64_t offset;
};

class ByteSource {
 public:
  virtual ~ByteSource() = default;
  /// Returns 0 only at the end.
  virtual std::size_t read_some(std::span<char> out) = 0;
  /// Where the bytes that are left lie as they are, if anywhere. Several threads can then read them at once.
  [[nodiscard]] virtual std::optional<FileRest> rest_in_file() const { return std::nullopt; }
  /// Fills `out`, unless the end comes first.
  std::size_t read(std::span<char> out);
};
using Source = std::unique_ptr<ByteSource>;

Source file_source(const Path& path);
Source memory_source(std::string bytes);
/// Puts back the bytes that were last read from `rest`.
Source unread(std::string bytes, Source rest);

/// Undoes compression, a byte-order mark and UTF-16 or UTF-32, and refuses formats that are not text.
/// `member` chooses a file in a zip archive, by its name with or without folders. Text with no mark is
/// converted from `encoding`, if there is one.
Source as_text(Source bytes, const std::string& member = "", const std::string& encoding = "");

/// A whole small file of settings, in UTF-8 whatever it was saved in.
std::string read_text(const Path& path);

/// The files in a zip archive; none if `path` is anything else.
Names zip_members(const Path& path);

// The layers.
/// Whether bytes that start with `head` are gzip, zstd, xz or bzip2.
bool is_compressed(std::string_view head);
Source decompress(Source bytes, std::string_view head);
Source unzip(Source bytes, const std::string& member);
Source transcode(Source bytes, const std::string& encoding);

/// Text that is not valid UTF-8 is taken as `otherwise` or, failing that, as Windows-1252, which covers
/// Latin-1.
std::string to_utf8(std::string_view text, const std::string& otherwise = "");

}  // namespace crosshatch::io
