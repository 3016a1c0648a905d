#include "io/table/chunk_parser.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/base/unicode.h"
#include "engine/model/formula.h"
#include "io/table/byte_source.h"
#include "io/table/plain_record.h"
#include "io/table/regular_records.h"
#include "io/table/stray_quotes.h"

namespace crosshatch::io {
namespace {

class ChunkParser {
 public:
  ChunkParser(const Layout& layout, const Dialect& dialect, bool keep_empty_rows, ParsedChunk& out)
      : layout_(layout),
        dialect_(dialect),
        keep_empty_rows_(keep_empty_rows),
        out_(out),
        separator_(dialect.separator.front()),
        regular_(dialect, layout.least_fields) {}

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
    end_ = text.data() + text.size();
    for (const char* at = text.data(); at < end_ && out_.error.empty();)
      at = records_to_wait_ == 0 && layout_.number_slots > 0 ? parse_regular(at) : parse_record(at);
    for (const FieldLayout& field : layout_.fields) {
      if (field.number_slot != kUnused && out_.error.empty()) apply_missing_codes(field);
    }
  }

 private:
  void reserve(std::size_t rows) {
    if (rows <= capacity_) return;
    capacity_ = std::max({rows, 2 * capacity_, out_.numbers.empty() ? 0 : out_.numbers[0].size()});
    for (Vector& numbers : out_.numbers) numbers.resize(capacity_);
    for (TextKeys& keys : out_.texts) keys.reserve(capacity_);
    targets_.clear();
    for (const FieldLayout& field : std::span(layout_.fields).first(layout_.least_fields)) {
      const bool numeric = field.number_slot != kUnused;
      // Semicolons suggest decimal commas, so there an undecided point needs the careful path, as does a mark
      // that is also the separator.
      char mark = field.decimal_mark == kUndecidedMark && separator_ != ';' ? '.' : field.decimal_mark;
      if (mark == kUndecidedMark || mark == separator_) mark = FieldTarget::kNoMark;
      targets_.push_back({numeric ? out_.numbers[field.number_slot].data() : nullptr,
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

  void count_rows_to(std::size_t rows) { out_.line_breaks += rows - std::exchange(out_.rows, rows); }

  /// Takes as many records as it can column by column, and returns their end. It needs numbers among them,
  /// which tell a row from a header or an empty line. After a poor yield it is not tried for a while.
  const char* parse_regular(const char* at) {
    constexpr std::size_t kLeastYield = 4096;  // in bytes
    const std::size_t count = regular_.find({at, end_});
    const std::size_t first = out_.rows;
    patience_ = 2 * patience_ + 1;
    records_to_wait_ = patience_;
    if (count == 0) return at;
    reserve(first + count + kernels::kTextOverrun);
    const std::vector<std::size_t>& doubtful = regular_.read(targets_, first);
    for (const std::size_t record : doubtful) {
      count_rows_to(first + record);
      const char* next = parse_record(regular_.start(record));
      if (!out_.error.empty() || out_.rows != first + record + 1 || next != regular_.start(record + 1))
        return next;
    }
    count_rows_to(first + count);
    if (2 * doubtful.size() < count && regular_.start(count) >= at + kLeastYield) patience_ = 0;
    records_to_wait_ = patience_;
    return regular_.start(count);
  }

  const char* parse_record(const char* at) {
    records_to_wait_ -= records_to_wait_ > 0 ? 1 : 0;
    reserve(out_.rows + 1);
    const char* next = parse_plain_record(at, dialect_, targets_, out_.rows);
    if (next == nullptr ||
        (layout_.number_slots == 0 && (layout_.columns.empty() || could_be_header(out_.rows))))
      return parse_any_record({at, end_});
    count_rows_to(out_.rows + 1);
    return next;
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
  const char* end_ = nullptr;
  std::vector<FieldTarget> targets_;
  RegularRecords regular_;
  std::size_t patience_ = 0;
  std::size_t records_to_wait_ = 0;
  Record record_;
};

}  // namespace

void parse_chunk(std::string_view text, const Layout& layout, const Dialect& dialect, bool keep_empty_rows,
                 ParsedChunk& out) {
  ChunkParser(layout, dialect, keep_empty_rows, out).parse(text);
}

}  // namespace crosshatch::io
