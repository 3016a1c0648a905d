// Gives each distinct text a code. Parsing threads turn texts into keys, and one thread looks the keys up in
// order.
#pragma once

#include <cstdint>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "io/table/cell.h"

namespace crosshatch::io {

/// One column's texts in a chunk. A short text is its own key; a long one has a hash, and is kept aside.
class TextKeys {
 public:
  void clear();
  void reserve(std::size_t rows) { keys_.resize(rows); }
  /// Rows are set in order, but the last may be set again. Eight bytes must be readable at the start of
  /// `text`.
  void set(std::size_t row, std::string_view text) {
    if (text.size() >= sizeof(std::uint64_t)) return set_long(row, text);
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, text.data(), sizeof bytes);
    keys_[row] = (bytes & ((std::uint64_t{1} << (8 * text.size())) - 1)) | std::uint64_t{text.size()}
                                                                               << kLengthShift;
  }

  [[nodiscard]] std::uint64_t key(std::size_t row) const { return keys_[row]; }
  [[nodiscard]] std::string_view text(std::size_t row) const;

 private:
  friend class Dictionary;
  static constexpr unsigned kLengthShift = 56;
  static constexpr std::uint64_t kLong = std::uint64_t{1} << 63U;

  void set_long(std::size_t row, std::string_view text);

  std::vector<std::uint64_t> keys_;
  std::vector<std::pair<std::size_t, std::size_t>> spans_;  // by row, in `long_texts_`
  std::string long_texts_;
};

class Dictionary {
 public:
  /// Text that is not UTF-8 is taken as `encoding`, or guessed at if that is empty.
  Dictionary(const MissingWords& missing, std::string encoding)
      : missing_(missing), encoding_(std::move(encoding)) {}

  /// Writes the codes of the first `codes.size()` rows. Spellings that differ only in encoding, in Unicode
  /// form, in no-break spaces or in spaces around them share a code, and missing words get kMissingCode.
  void encode(const TextKeys& keys, std::vector<std::uint32_t>& codes);
  [[nodiscard]] const Names& labels() const { return labels_; }
  /// The first label whose encoding had to be guessed, if any.
  [[nodiscard]] const std::string& guessed() const { return guessed_; }
  /// Roughly the memory in use.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  static constexpr std::uint32_t kVacant = UINT32_MAX;
  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t code = 0;
    std::uint32_t spelling = kVacant;
  };

  [[nodiscard]] std::size_t home(std::uint64_t key) const { return key * 0x9E3779B97F4A7C15 >> shift_; }
  std::uint32_t insert(std::uint64_t key, std::string_view spelling);
  void place(const Slot& slot);

  const MissingWords& missing_;
  std::string encoding_;
  std::string guessed_;
  unsigned shift_ = 56;
  std::vector<Slot> slots_ = std::vector<Slot>(256);
  Names spellings_;
  Names labels_;
  std::unordered_map<std::string, std::uint32_t> codes_;
  std::size_t bytes_ = 0;
};

}  // namespace crosshatch::io
