// Text on its way to standard output or to a file. A failed write is an error, and a file appears whole or
// not at all.
#pragma once

#include <cstdio>
#include <memory>
#include <optional>

#include "io/system/file.h"

namespace crosshatch::io {

class TextOutput {
 public:
  /// An empty path, or "-", is standard output. An existing file is refused unless `overwrite` is set.
  explicit TextOutput(const Path& path = {}, bool overwrite = false);

  void write(std::string_view text);
  void finish();

 private:
  struct Closer {
    void operator()(std::FILE* file) const;
  };

  Path path_;
  std::optional<PartialFile> partial_;
  std::unique_ptr<std::FILE, Closer> stream_;
};

/// Writes a whole file, or standard output.
void save(const Path& path, std::string_view text, bool overwrite);
/// Writes to standard output.
void print(std::string_view text);

}  // namespace crosshatch::io
