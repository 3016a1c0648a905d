// A 128-bit hash (XXH3), for noticing that an input or a checkpoint has changed.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/system/file.h"

namespace crosshatch::io {

inline constexpr std::size_t kFingerprintSize = 32;

class Fingerprint {
 public:
  Fingerprint();
  void add(std::string_view bytes);
  /// Adds the first `bytes` of a file.
  void add(const File& file, std::uint64_t bytes);
  /// In hexadecimal digits.
  [[nodiscard]] std::string text() const;

 private:
  std::shared_ptr<void> state_;
};

std::string fingerprint_of(std::string_view bytes);

}  // namespace crosshatch::io
