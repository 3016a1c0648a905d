#include "io/table/cell.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/base/unicode.h"
#include "engine/table/labels.h"

namespace crosshatch::io {
namespace {

bool take(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

std::size_t take_digits(std::string_view& text, std::string& plain) {
  const std::size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
  plain += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

void take_sign(std::string_view& text, std::string& plain) {
  if (take(text, "-") || take(text, "\u2212") || take(text, "\u2013")) {
    plain += '-';
  } else {
    take(text, "+");
  }
}

bool take_thousands_separator(std::string_view& text, char mark) {
  constexpr std::array<std::string_view, 7> kNeutral{" ",    "'",      "\u2019", "\u00A0",
                                                     "\xA0", "\u202F", "\u2009"};
  return take(text, mark == '.' ? "," : ".") ||
         std::any_of(kNeutral.begin(), kNeutral.end(),
                     [&](std::string_view separator) { return take(text, separator); });
}

std::optional<double> read_with_mark(std::string_view text, char mark) {
  std::string plain;
  take_sign(text, plain);
  const double sign = plain.empty() ? 1 : -1;
  if (const std::string word = lower_case(text.substr(0, 9)); word == "inf" || word == "infinity")
    return sign * HUGE_VAL;
  const bool leading_zero = text.starts_with('0');
  std::size_t digits = take_digits(text, plain);
  if (digits >= 1 && digits <= 3 && !leading_zero) {
    // Groups of three; before the last they may be of two, as in India.
    std::size_t group = 3;
    while (group >= 2 && group <= 3 && take_thousands_separator(text, mark)) group = take_digits(text, plain);
    if (group != 3) return std::nullopt;
  }
  if (take(text, {&mark, 1})) digits += take_digits(text, plain += '.');
  if (take(text, "e") || take(text, "E")) {
    take_sign(text, plain += 'e');
    if (take_digits(text, plain) == 0) return std::nullopt;
  }
  if (digits == 0 || !text.empty()) return std::nullopt;
  return parse_double(plain);
}

}  // namespace

bool is_truth_word(std::string_view field) {
  if (field.size() < 4 || field.size() > 5 || (field.back() | 0x20) != 'e') return false;
  return lower_case(field) == (field.size() == 4 ? "true" : "false");
}

Readings read_number(std::string_view field) {
  if (is_truth_word(field)) {
    const double value = field.size() == 4 ? 1 : 0;
    return {value, value};
  }
  return {read_with_mark(field, '.'), read_with_mark(field, ',')};
}

bool is_number_with_unit(std::string_view field) {
  constexpr std::string_view kDigits = "0123456789";
  const std::size_t first = field.find_first_of(kDigits);
  if (first == std::string_view::npos) return false;
  const std::string_view number = field.substr(first, field.find_last_of(kDigits) + 1 - first);
  const bool is_named =
      lower_case(field.substr(0, first)).find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos;
  return !is_named && read_number(number).is_number() && !read_number(field).is_number();
}

MissingWords::MissingWords(Names words)
    : words_(words.empty() ? Names{"NA", "NaN", "NULL", "#N/A", ".", "\\N", "<NA>"} : std::move(words)) {
  for (std::string& word : words_) {
    word = composed(word);
    if (read_number(word).is_number() && !is_truth_word(word)) numbers_.push_back(usual_spelling(word));
  }
}

bool MissingWords::in_text(std::string_view field) const {
  return field.empty() || find_name(words_, field) ||
         (!numbers_.empty() && find_name(numbers_, usual_spelling(std::string(field))));
}

bool MissingWords::in_numbers(std::string_view field) const {
  static const Names usual{"na", "nan", "-nan", "null", "#n/a", "n/a", ".", "\\n", "<na>"};
  return field.empty() || find_name(words_, field) ||
         (field.size() <= 4 && find_name(usual, lower_case(field)));
}

std::vector<double> MissingWords::codes(char mark) const {
  std::vector<double> values;
  for (const std::string& word : words_) {
    const auto [point, comma] = is_truth_word(word) ? Readings() : read_number(word);
    if (point || comma) values.push_back(comma && (mark == ',' || !point) ? *comma : *point);
  }
  return values;
}

std::optional<std::string> MissingWords::suspect_among(const Names& labels) const {
  static const Names always{"NA",   "NaN", "nan", "NULL", "null", "(null)",
                            "#N/A", "N/A", "n/a", "\\N",  "<NA>", "NaT"};
  static const Names spreadsheet_errors{"#NULL!", "#DIV/0!", "#VALUE!", "#REF!",  "#NAME?",
                                        "#NUM!",  "#SPILL!", "#CALC!",  "#ERROR!"};
  // These are ordinary names of categories, but not of one ID among many.
  static const Names among_many{"None", "none", "undefined", "na",  "?",   "-",
                                ".",    "inf",  "-inf",      "Inf", "-Inf"};
  constexpr std::size_t kMany = 20;
  if (find_name(words_, "")) return std::nullopt;
  for (const std::string& label : labels) {
    if (label.front() >= '0' && label.front() <= '9') continue;
    if (find_name(always, label) || find_name(spreadsheet_errors, label) ||
        (labels.size() > kMany && find_name(among_many, label)))
      return label;
  }
  return std::nullopt;
}

}  // namespace crosshatch::io
