// Splits text into records and fields, for any dialect. The chunk parser has faster paths for plain fields.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/base/text.h"

namespace crosshatch::io {

inline constexpr std::size_t kMaxRecordBytes = std::size_t{4} << 20U;
inline constexpr std::size_t kMaxColumns = 65'536;
/// How far past the first \" the text is read to decide what it means.
inline constexpr std::size_t kQuotingEvidenceBytes = 65'536;

enum class Quoting {
  kUndecided,  // as kDoubled, until the first \" is met
  kDoubled,    // "" inside quotes is a quote
  kBackslash,  // and so is \"
  kNone
};

struct Dialect {
  std::string separator = ",";  // " " stands for any run of spaces and tabs
  Quoting quoting = Quoting::kUndecided;

  [[nodiscard]] bool is_blank(char c) const { return c == ' ' || (c == '\t' && separator != "\t"); }
};

struct Record {
  enum Fault : std::uint8_t { kNone, kUnclosedQuote, kTextAfterQuote, kTooManyColumns };
  Names fields;  // without quotes and without spaces around them
  std::size_t line_breaks = 0;
  Fault fault = kNone;
  bool is_comment = false;  // starts with '#'

  [[nodiscard]] bool is_empty() const;
};

/// Also takes off no-break spaces.
std::string_view trim_field(std::string_view field);

/// Takes the first record off `text`. A line ends with LF, CRLF or CR.
void take_record(std::string_view& text, const Dialect& dialect, Record& record);

/// The length of the whole records at the start of `text`, which begins at the start of one.
std::size_t whole_records(std::string_view text, const Dialect& dialect);

/// If the quoting is undecided and `text` has a \", picks the reading under which its records are more
/// sound.
void decide_quoting(std::string_view text, Dialect& dialect);

}  // namespace crosshatch::io
