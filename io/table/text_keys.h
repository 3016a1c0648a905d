// One column's texts in a chunk. A short text is its own key; a long one has a hash, and is kept aside.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

namespace crosshatch::io {

class TextKeys {
 public:
  /// No text has this key, and only long ones have greater.
  static constexpr std::uint64_t kNoKey = std::uint64_t{1} << 62U;

  static std::uint64_t key_of(std::string_view text);

  void clear() { long_texts_.clear(); }
  void reserve(std::size_t rows) { keys_.resize(rows); }
  /// Eight bytes must be readable at the start of `text`.
  void set(std::size_t row, std::string_view text) {
    if (text.size() >= sizeof(std::uint64_t)) return set_long(row, text);
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, text.data(), sizeof bytes);
    keys_[row] = short_key(bytes & ((std::uint64_t{1} << (8 * text.size())) - 1), text.size());
  }

  [[nodiscard]] std::uint64_t key(std::size_t row) const { return keys_[row]; }
  [[nodiscard]] std::string_view text(std::size_t row) const;

 private:
  static constexpr unsigned kLengthShift = 56;

  static std::uint64_t short_key(std::uint64_t bytes, std::uint64_t size) {
    return bytes | size << kLengthShift;
  }
  void set_long(std::size_t row, std::string_view text);

  std::vector<std::uint64_t> keys_;
  std::vector<std::pair<std::size_t, std::size_t>> spans_;  // by row, in `long_texts_`
  std::string long_texts_;
};

}  // namespace crosshatch::io
