// A 128-bit hash (XXH3), for noticing that an input or a checkpoint has changed.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace crosshatch::io {

class Fingerprint {
 public:
  Fingerprint();
  void add(std::string_view bytes);
  /// 32 hexadecimal digits.
  [[nodiscard]] std::string text() const;

 private:
  std::shared_ptr<void> state_;
};

std::string fingerprint_of(std::string_view bytes);

}  // namespace crosshatch::io
