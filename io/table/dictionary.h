// Gives each distinct text a code. Any threads look texts up, while one adds the new ones in the order of the
// rows.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <span>

#include "io/table/cell.h"
#include "io/table/text_keys.h"

namespace crosshatch::io {

/// Neighbouring rows with one text that had no code yet.
struct NewText {
  std::size_t first_row;
  std::size_t rows;
  std::uint32_t code;
};

class Dictionary {
 public:
  /// Text that is not UTF-8 is taken as `encoding`, or guessed at if that is empty.
  Dictionary(const MissingWords& missing, std::string encoding);

  /// Writes the codes of the first `codes.size()` rows, except those that it returns.
  std::vector<NewText> look_up(const TextKeys& keys, std::span<std::uint32_t> codes) const;
  /// Gives those their codes. Spellings that differ only in encoding, in Unicode form, in no-break spaces or
  /// in spaces around them share a code, and missing words get kMissingCode.
  void add(const TextKeys& keys, std::span<NewText> texts);

  [[nodiscard]] Names take_labels() { return std::move(labels_); }
  /// The first label whose encoding had to be guessed, if any.
  [[nodiscard]] const std::string& guessed() const { return guessed_; }
  /// Roughly the memory in use.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  class Index;

  std::uint32_t code_of_spelling(std::string_view spelling);
  std::uint32_t code_of_label(std::string_view label);
  void remember(std::string_view text, std::uint32_t code);

  const MissingWords& missing_;
  std::string encoding_;
  std::string guessed_;
  mutable std::mutex mutex_;      // for replacing the index by a larger one,
  std::shared_ptr<Index> index_;  // while a look-up finishes with the one that it has
  std::deque<std::string> long_texts_;
  Names labels_;
  std::size_t bytes_ = 0;
};

}  // namespace crosshatch::io
