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

bool is_truth_word(std::string_view field);

/// Such as 12 kg, 45% or $3.50, but not a label such as Q4 or 18-24.
bool is_number_with_unit(std::string_view field);

class MissingWords {
 public:
  /// With no words of the user's: NA, NaN, NULL, #N/A, '.', \N and <NA>. An empty field is always missing.
  explicit MissingWords(Names words = {});

  /// A word that is a number, such as -99, stands for every spelling of it.
  [[nodiscard]] bool in_text(std::string_view field) const;
  /// Among numbers a word cannot be a label, so the usual ones count too, in any case.
  [[nodiscard]] bool in_numbers(std::string_view field) const;
  /// The values of the words that are numbers, in a column with this decimal mark.
  [[nodiscard]] std::vector<double> codes(char mark) const;
  /// The first of a column's labels that other software writes for a missing value. There is none if the
  /// user's words include an empty one, which says that all labels are meant.
  [[nodiscard]] std::optional<std::string> suspect_among(const Names& labels) const;

 private:
  Names words_;
  Names numbers_;  // the usual spellings of those that are numbers
};

}  // namespace crosshatch::io
