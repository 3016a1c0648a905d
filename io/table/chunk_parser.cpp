#include "io/table/chunk_parser.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "engine/base/unicode.h"
#include "engine/model/formula.h"
#include "io/table/byte_source.h"
#include "io/table/stray_quotes.h"

namespace crosshatch::io {
namespace {

constexpr std::uint64_t kEachByte = 0x0101010101010101;

std::uint64_t eight_bytes(const char* at) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, at, sizeof bytes);
  return bytes;
}

/// The lowest set bit, if any, is in the first byte that is below `limit`.
std::uint64_t bytes_below(std::uint64_t bytes, unsigned limit) {
  return (bytes - kEachByte * limit) & ~bytes & kEachByte * 0x80;
}

/// Appends the run of digits at `at` to `mantissa`, eight at a time and without a branch on its length.
const char* read_digits(const char* at, std::uint64_t& mantissa) {
  constexpr std::array<std::uint64_t, 9> kPowers{1,       10,        100,        1000,       10'000,
                                                 100'000, 1'000'000, 10'000'000, 100'000'000};
  while (true) {
    std::uint64_t digits = eight_bytes(at) ^ kEachByte * '0';
    const unsigned count = std::countr_zero(((digits + kEachByte * 0x76) | digits) & kEachByte * 0x80) / 8;
    digits = digits << (32 - 4 * count) << (32 - 4 * count);
    digits = (digits * 10 + (digits >> 8U)) & 0x00FF00FF00FF00FF;
    digits = (digits * 100 + (digits >> 16U)) & 0x0000FFFF0000FFFF;
    mantissa = mantissa * kPowers[count] + ((digits * 10'000 + (digits >> 32U)) & 0xFFFFFFFF);
    at += count;
    if (count < 8) return at;
  }
}

/// The general reading of a number, for `read_plain_number`.
const char* read_long_number(const char* start, const char* end, double& value) {
  std::array<char, 48> copy{};
  while ((*end >= '0' && *end <= '9') || *end == 'e' || *end == 'E' || *end == '-' || *end == '+') ++end;
  if (end - start > static_cast<std::ptrdiff_t>(copy.size())) return nullptr;
  char* copy_end = std::replace_copy(start, end, copy.data(), ',', '.');
  value = parse_double({copy.data(), copy_end}).value_or(HUGE_VAL);
  return std::isfinite(value) ? end : nullptr;
}

/// Returns the end of the number, or null if there is none. A mantissa of 15 digits and its power of ten are
/// both exact, so their quotient is correctly rounded (Clinger 1990).
inline const char* read_plain_number(const char* start, char mark, double& value, bool& saw_mark) {
  constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = *start == '-';
  const char* first = start + (negative ? 1 : 0);
  std::uint64_t mantissa = 0;
  const char* at = first;
  for (; *at >= '0' && *at <= '9'; ++at) mantissa = 10 * mantissa + (*at - '0');
  const std::ptrdiff_t whole = at - first;
  std::ptrdiff_t decimals = 0;
  if (whole == 0) return nullptr;
  if (*at == mark) {
    const char* fraction = at + 1;
    at = read_digits(fraction, mantissa);
    decimals = at - fraction;
    saw_mark = true;
  }
  if (whole + decimals > 15 || (*at | 0x20) == 'e') return read_long_number(start, at, value);
  const double size = static_cast<double>(static_cast<std::int64_t>(mantissa)) / kPowers[decimals];
  value = std::bit_cast<double>(std::bit_cast<std::uint64_t>(size) | std::uint64_t{negative} << 63U);
  return at;
}

class ChunkParser {
 public:
  ChunkParser(const Layout& layout, const Dialect& dialect, bool keep_empty_rows, ParsedChunk& out)
      : layout_(layout),
        dialect_(dialect),
        keep_empty_rows_(keep_empty_rows),
        out_(out),
        separator_(dialect.separator.front()) {}

  void parse(std::string_view text) {
    out_.rows = out_.line_breaks = out_.comments = out_.headers = 0;
    out_.lines.clear();
    out_.error.clear();
    out_.doubtful_records.clear();
    out_.numbers.resize(layout_.number_slots);
    out_.missing_numbers.assign(layout_.number_slots, 0);
    out_.truth_words.assign(layout_.number_slots, 0);
    out_.marks.assign(layout_.number_slots, {});
    out_.texts.resize(layout_.text_slots + (layout_.has_row_names ? 1 : 0));
    for (TextKeys& keys : out_.texts) keys.clear();
    const char* end = text.data() + text.size();
    for (const char* at = text.data(); at < end && out_.error.empty();) {
      if (out_.rows == capacity_) grow();
      const char* next = parse_plain_record(at);
      at = next != nullptr ? next : parse_any_record({at, end});
    }
    for (const FieldLayout& field : layout_.fields) {
      if (field.number_slot != kUnused && out_.error.empty()) apply_missing_codes(field);
    }
  }

 private:
  /// A field of the layout, with where its values go.
  struct Step {
    double* numbers;
    TextKeys* texts;
    bool* saw_point;
    char mark;
  };

  void grow() {
    capacity_ = std::max<std::size_t>(
        2 * capacity_, out_.numbers.empty() ? 64 : std::max<std::size_t>(64, out_.numbers[0].size()));
    for (Vector& numbers : out_.numbers) numbers.resize(capacity_);
    for (TextKeys& keys : out_.texts) keys.reserve(capacity_);
    steps_.clear();
    for (const FieldLayout& field : std::span(layout_.fields).first(layout_.least_fields)) {
      const bool numeric = field.number_slot != kUnused;
      // Semicolons suggest decimal commas, so there an undecided point needs the careful path, as does a mark
      // that is also the separator. No digit can be the mark, so '0' turns it off.
      char mark = field.decimal_mark == kUndecidedMark && separator_ != ';' ? '.' : field.decimal_mark;
      if (mark == kUndecidedMark || mark == separator_) mark = '0';
      steps_.push_back({numeric ? out_.numbers[field.number_slot].data() : nullptr,
                        field.text_slot != kUnused ? &out_.texts[field.text_slot] : nullptr,
                        numeric ? &out_.marks[field.number_slot].point : nullptr, mark});
    }
  }

  void apply_missing_codes(const FieldLayout& field) {
    for (const double code : field.missing_codes) {
      for (double& value : std::span(out_.numbers[field.number_slot]).first(out_.rows)) {
        if (value != code) continue;
        value = std::nan("");
        ++out_.missing_numbers[field.number_slot];
      }
    }
  }

  /// Among numbers a header fails the plain path by itself. With only text, it shows in a used field.
  [[nodiscard]] bool could_be_header(std::size_t row) const {
    const FieldLayout& field = layout_.fields[layout_.columns.front().field];
    const std::string_view text = trim(out_.texts[field.text_slot].text(row));
    return text.ends_with(field.name) || (!is_ascii(field.name) && !is_ascii(text));
  }

  /// The first control character, quote or `stop` from `at` on.
  static const char* find_stop(const char* at, char stop) {
    for (;; at += 8) {
      const std::uint64_t bytes = eight_bytes(at);
      const std::uint64_t found = bytes_below(bytes ^ kEachByte * static_cast<unsigned char>(stop), 1) |
                                  bytes_below(bytes, ' ') | bytes_below(bytes ^ kEachByte * '"', 1);
      if (found != 0) return at + std::countr_zero(found) / 8;
    }
  }

  const char* parse_plain_field(const char* at, const Step& step, std::size_t row) const {
    const bool quoted = *at == '"';
    if (quoted && dialect_.quoting == Quoting::kNone) return nullptr;
    if (quoted) ++at;
    const char* end = nullptr;
    if (step.numbers != nullptr) {
      end = read_plain_number(at, step.mark, step.numbers[row], *step.saw_point);
      if (end == nullptr) return nullptr;
    } else {
      end = find_stop(at, quoted ? '\\' : separator_);
    }
    if (step.texts != nullptr) {
      if (end == at) return nullptr;
      step.texts->set(row, {at, end});
    }
    if (!quoted) return end;
    return *end == '"' ? end + 1 : nullptr;
  }

  /// Takes a record of plain numbers and simple texts, and returns its end. Anything else gives null.
  const char* parse_plain_record(const char* at) {
    const std::size_t row = out_.rows;
    const char separator = separator_;
    const std::size_t separator_size = dialect_.separator.size();
    const Step* last = &steps_.back();
    while (*at == ' ') ++at;
    if (*at == '#') return nullptr;
    for (const Step* step = steps_.data();; ++step) {
      while (*at == ' ') ++at;
      if (separator == ' ' && static_cast<unsigned char>(*at) < ' ') return nullptr;
      at = parse_plain_field(at, *step, row);
      if (at == nullptr) return nullptr;
      if (step == last) break;
      if (*at != separator) return nullptr;
      if (separator_size == 1) {
        ++at;
        continue;
      }
      if (std::strncmp(at, dialect_.separator.c_str(), separator_size) != 0) return nullptr;
      at += separator_size;
    }
    while (*at == ' ' || (*at == separator && separator_size == 1)) ++at;
    if (*at != '\n' && *at != '\r') return nullptr;
    if (layout_.number_slots == 0 && (layout_.columns.empty() || could_be_header(row))) return nullptr;
    ++out_.rows;
    ++out_.line_breaks;
    return at + (at[0] == '\r' && at[1] == '\n' ? 2 : 1);
  }

  const char* parse_any_record(std::string_view text) {
    const char* start = text.data();
    const std::size_t row = out_.rows;
    take_record(text, dialect_, record_);
    const Names& fields = record_.fields;
    const bool skipped = record_.is_empty() && !(keep_empty_rows_ && fields.size() >= layout_.least_fields);
    if (record_.is_comment && record_.fault == Record::kNone && fields.size() < layout_.least_fields) {
      ++out_.comments;
    } else if (layout_.is_header(fields)) {
      ++out_.headers;
    } else if (!skipped && check_shape()) {
      check_quotes({start, static_cast<std::size_t>(text.data() - start)});
      for (std::size_t j = 0; j < layout_.least_fields && out_.error.empty(); ++j) store_field(j, fields[j]);
      ++out_.rows;
    }
    if (!out_.error.empty()) return text.data();
    out_.line_breaks += record_.line_breaks;
    if (out_.rows == row || record_.line_breaks != 1) out_.lines.push_back({out_.rows, out_.line_breaks});
    return text.data();
  }

  void check_quotes(std::string_view record) {
    const std::size_t inner_breaks =
        record_.line_breaks - (record.ends_with('\n') || record.ends_with('\r') ? 1 : 0);
    if (inner_breaks == 0 || layout_.trusts_quotes || !hides_rows(record, layout_)) return;
    out_.doubtful_records.emplace_back(out_.line_breaks, out_.line_breaks + inner_breaks);
  }

  bool check_shape() {
    const Names& fields = record_.fields;
    const auto is_empty = [](const std::string& field) { return field.empty(); };
    if (record_.fault == Record::kUnclosedQuote) {
      out_.error =
          ": a quote opens and never closes. If quotes are ordinary characters here, use ⟦quoting=none⟧.";
    } else if (record_.fault == Record::kTextAfterQuote) {
      out_.error =
          ": text follows a closing quote. Use ⟦quoting=backslash⟧ if quotes are escaped as \\\", or "
          "⟦quoting=none⟧.";
    } else if (record_.fault == Record::kTooManyColumns) {
      out_.error = fmt::format(" has more than the limit of {} columns.", with_commas(kMaxColumns));
    } else if (fields.size() < layout_.least_fields) {
      out_.error = fmt::format(
          " has {} of the table's {} fields. Is it cut short? A line that is not data must start with '#'.",
          fields.size(), layout_.least_fields);
    } else if (fields.size() > layout_.fields.size() &&
               !std::all_of(fields.begin() + layout_.fields.size(), fields.end(), is_empty)) {
      out_.error = fmt::format(
          " has {} fields, but the table has {}. A value that contains the separator needs quotes.",
          fields.size(), layout_.fields.size());
    }
    return out_.error.empty();
  }

  void store_field(std::size_t index, const std::string& text) {
    const FieldLayout& field = layout_.fields[index];
    if (field.text_slot != kUnused)
      out_.texts[field.text_slot].set(out_.rows, {(text + std::string(8, '\0')).data(), text.size()});
    if (field.number_slot == kUnused) return;
    double& value = out_.numbers[field.number_slot][out_.rows];
    if (layout_.missing.in_numbers(text)) {
      value = std::nan("");
      ++out_.missing_numbers[field.number_slot];
      return;
    }
    if (is_truth_word(text)) ++out_.truth_words[field.number_slot];
    const std::string problem = convert(text, field, value);
    if (!problem.empty())
      out_.error = fmt::format(", column {} ({}): {} {}", index + 1, in_quotes(field.name),
                               in_quotes(to_utf8(text)), problem);
  }

  /// Returns what is wrong, if anything.
  std::string convert(const std::string& text, const FieldLayout& field, double& value) {
    const Readings readings = read_number(text);
    if (!readings.is_number() && std::ranges::all_of(record_.fields, [&](const std::string& word) {
          return find_name(layout_.header.names, word).has_value();
        }))
      return "is a column's name, so this is a second header with the columns in another order. Give all "
             "parts of the table one order.";
    if (!readings.is_number()) {
      const std::string as_factor =
          fmt::format(" If the column holds categories, write factor({}).", spell_name(field.name));
      return "is not a number. Correct it, or add it to ⟦missing⟧." +
             (field.could_be_categories ? as_factor : "");
    }
    char mark = field.decimal_mark;
    if (mark == kUndecidedMark) {
      if (readings.is_ambiguous() && (separator_ == ';' || text.find(',') != std::string::npos)) {
        return fmt::format("could be {} or {}. Name the decimal mark with ⟦decimal=.⟧ or ⟦decimal=,⟧",
                           readings.point.value_or(0), readings.comma.value_or(0));
      }
      mark = readings.point ? '.' : ',';
      ParsedChunk::Marks& marks = out_.marks[field.number_slot];
      if (readings.point != readings.comma) (mark == '.' ? marks.point : marks.comma) = true;
    }
    const std::optional<double> reading = mark == '.' ? readings.point : readings.comma;
    if (!reading)
      return fmt::format(
          "does not fit the decimal mark '{}' of the table's other numbers. Correct it, or use ⟦decimal⟧.",
          mark);
    value = *reading;
    return std::isinf(value) ? "is infinite. Correct it, or add it to ⟦missing⟧." : "";
  }

  const Layout& layout_;
  const Dialect& dialect_;
  bool keep_empty_rows_;
  ParsedChunk& out_;
  char separator_;
  std::size_t capacity_ = 0;
  std::vector<Step> steps_;
  Record record_;
};

}  // namespace

void parse_chunk(std::string_view text, const Layout& layout, const Dialect& dialect, bool keep_empty_rows,
                 ParsedChunk& out) {
  ChunkParser(layout, dialect, keep_empty_rows, out).parse(text);
}

}  // namespace crosshatch::io
