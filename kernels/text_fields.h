// Finds the fields of a text table, and reads a column of short decimal numbers without a branch on their
// form.
#pragma once

#include <cstdint>
#include <string_view>

namespace crosshatch::kernels {

/// These may read so many bytes after a text, and write so many entries after a list or a column.
inline constexpr std::size_t kTextOverrun = 64;

/// A break is a byte that can shape a record: the separator, a quote, a backslash or a control character.
struct BreakCounts {
  std::size_t all = 0;
  std::size_t separators = 0;
};

/// Lists the offset after each break of a text shorter than 65,536 bytes. Without vectors that would be
/// slower than reading field by field, and none are listed.
BreakCounts find_breaks(std::string_view text, char separator, std::uint16_t* starts);

/// The texts between two neighbouring breaks, in each of `count` records of `stride` breaks.
struct FieldColumn {
  const char* text;
  const std::uint16_t* starts;
  std::size_t stride;
  std::size_t count;

  [[nodiscard]] char break_after(std::size_t record) const { return text[starts[record * stride + 1] - 1]; }
  std::string_view operator[](std::size_t record) const {
    const std::uint16_t* bounds = starts + record * stride;
    return {text + bounds[0], text + bounds[1] - 1};
  }
};

/// Reads fields of up to eight bytes after an optional minus: digits, perhaps with a `mark` between two of
/// them. Any other field gives NaN. Returns whether a number had the mark.
bool read_decimals(const FieldColumn& fields, char mark, double* out);

}  // namespace crosshatch::kernels
