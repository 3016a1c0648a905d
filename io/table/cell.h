// What one field can mean: a missing value, or a number as people and spreadsheets write them.
#pragma once

#include <optional>
#include <string_view>

#include "engine/base/text.h"

namespace crosshatch::io {

/// A field read with each decimal mark, the other then being a thousands separator. "1,234" has two readings.
struct Readings {
  std::optional<double> point;
  std::optional<double> comma;

  [[nodiscard]] bool is_number() const { return point || comma; }
  [[nodiscard]] bool is_ambiguous() const { return point && comma && *point != *comma; }
};

/// Takes exponents, a Unicode minus, spaces or apostrophes between thousands, TRUE and FALSE. A number too
/// large for a double, and Inf, are read as infinite.
Readings read_number(std::string_view field);

/// Such as 12 kg, 45% or $3.50, but not a label such as Q4 or 18-24.
bool is_number_with_unit(std::string_view field);

class MissingWords {
 public:
  /// With no words of the user's: NA, NaN, NULL, #N/A and '.'. An empty field is always missing.
  explicit MissingWords(Names words = {});

  [[nodiscard]] bool in_text(std::string_view field) const;
  /// Among numbers a word cannot be a label, so the usual ones count too, in any case.
  [[nodiscard]] bool in_numbers(std::string_view field) const;
  /// Whether a word, such as -99, would also read as a number.
  [[nodiscard]] bool has_numbers() const { return has_numbers_; }

 private:
  Names words_;
  bool has_numbers_;
};

}  // namespace crosshatch::io
