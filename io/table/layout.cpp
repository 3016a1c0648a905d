#include "io/table/layout.h"

#include <algorithm>
#include <map>
#include <set>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "io/table/byte_source.h"
#include "io/table/row_names.h"

namespace crosshatch::io {
namespace {

constexpr std::size_t kSampleRecords = 300;

std::vector<Names> first_records(std::string_view text, const Dialect& dialect) {
  std::vector<Names> records;
  std::size_t fields = 0;
  for (Record record; !text.empty() && records.size() < kSampleRecords && fields < 16 * kMaxColumns;) {
    take_record(text, dialect, record);
    if (record.fault != Record::kNone || record.is_empty()) continue;
    fields += record.fields.size();
    records.push_back(record.fields);
  }
  return records;
}

struct Evidence {
  std::size_t numbers = 0;
  std::size_t words = 0;
  std::set<std::string> distinct_numbers;
  std::set<std::string> distinct_words;
  std::size_t only_point = 0;
  std::size_t only_comma = 0;
  bool ambiguous = false;

  void add(const std::string& field) {
    const Readings readings = read_number(field);
    ++(readings.is_number() ? numbers : words);
    (readings.is_number() ? distinct_numbers : distinct_words).insert(field);
    only_point += readings.point && !readings.comma ? 1 : 0;
    only_comma += readings.comma && !readings.point ? 1 : 0;
    ambiguous = ambiguous || readings.is_ambiguous();
  }
  /// A word among numbers is then an error, and not a reason to make the column a factor.
  [[nodiscard]] bool says_numbers() const {
    return numbers >= words || distinct_numbers.size() > distinct_words.size();
  }
  [[nodiscard]] char mark() const {
    return only_point == only_comma ? kUndecidedMark : (only_point > only_comma ? '.' : ',');
  }
};

/// Reads past the first records only while a column is all missing, or its decimal mark is in doubt.
std::map<std::size_t, Evidence> gather_evidence(std::string_view text, const Layout& layout) {
  std::map<std::size_t, Evidence> evidence;
  for (const ColumnSource& column : layout.columns) {
    if (column.request.kind != ColumnKind::kText) evidence[column.field];
  }
  const auto in_doubt = [](const auto& entry) {
    const Evidence& seen = entry.second;
    return seen.numbers + seen.words == 0 || (seen.ambiguous && seen.mark() == kUndecidedMark);
  };
  Record record;
  for (std::size_t count = 0;
       !text.empty() && (count < kSampleRecords || std::any_of(evidence.begin(), evidence.end(), in_doubt));
       ++count) {
    take_record(text, layout.header.dialect, record);
    if (record.fault != Record::kNone || record.fields.size() < layout.least_fields ||
        layout.is_header(record.fields))
      continue;
    for (auto& [field, seen] : evidence) {
      if (!layout.missing.in_numbers(record.fields[field]) && !layout.missing.in_text(record.fields[field]))
        seen.add(record.fields[field]);
    }
  }
  return evidence;
}

/// A column's own values decide its mark; failing that, the other numeric columns' do, if they agree.
void choose_decimal_marks(const std::map<std::size_t, Evidence>& evidence, const TableOptions& options,
                          Layout& layout) {
  const std::string& given = options.decimal;
  if (!given.empty() && given != "." && given != ",")
    refuse("⟦decimal⟧ must be '.' or ',', not {}.", in_quotes(given));
  std::set<char> marks;
  for (const auto& [field, seen] : evidence) {
    if (layout.fields[field].number_slot != kUnused && seen.mark() != kUndecidedMark)
      marks.insert(seen.mark());
  }
  for (const auto& [field, seen] : evidence) {
    char& mark = layout.fields[field].decimal_mark;
    mark = given.empty() ? seen.mark() : given.front();
    if (mark == kUndecidedMark && marks.size() == 1) mark = *marks.begin();
    if (mark == kUndecidedMark && !options.habits.decimal.empty()) mark = options.habits.decimal.front();
    layout.fields[field].missing_codes = layout.missing.codes(mark);
  }
}

}  // namespace

bool Layout::is_header(const Names& record) const {
  const std::size_t first = has_row_names ? 1 : 0;
  if (first + record.size() < least_fields) return false;
  for (std::size_t j = least_fields; j-- > first;) {
    const std::string& field = record[j - first];
    if (field == fields[j].name) continue;
    if (is_ascii(field)) return false;
    // A byte-order mark stays in front of each file that was joined on, and so before any quote.
    const bool marked = j == first && field.starts_with("\uFEFF");
    if (to_utf8(marked ? replaced(field.substr(3), "\"", "") : field, encoding) != fields[j].name)
      return false;
  }
  return true;
}

Layout find_layout(std::string_view sample, const std::vector<ColumnRequest>& requests,
                   const TableOptions& options) {
  Layout layout{.header = find_header(sample, requests, options),
                .missing = MissingWords(options.missing),
                .trusts_quotes = !options.quoting.empty(),
                .encoding = options.habits.encoding};
  Names& names = layout.header.names;
  const std::string_view data = sample.substr(layout.header.data_offset);
  decide_quoting(data, layout.header.dialect);
  const std::vector<Names> records = first_records(data, layout.header.dialect);
  layout.has_row_names =
      options.columns.empty() && !names.back().empty() && has_row_names(records, names.size());
  if (layout.has_row_names) names.insert(names.begin(), "");
  // R quotes its row names unless it is told not to.
  if (layout.has_row_names && layout.header.dialect.separator == "," && !trim(data).starts_with('"') &&
      could_have_decimal_commas(records)) {
    layout.warnings.emplace_back(
        "The rows have one field more than the header, so the first was taken for R's row names. If instead "
        "the numbers "
        "have decimal commas, every column is misread: quote them, or use another separator.");
  }
  for (std::size_t j = 0; j < names.size(); ++j) {
    layout.fields.push_back({.name = names[j]});
    if (!names[j].empty()) layout.least_fields = j + 1;
  }
  for (const ColumnRequest& request : requests) {
    const auto field = match_column(names, request.name);
    if (!field && !request.optional)
      refuse("there is no column {}. {}", in_quotes(request.name), suggest(request.name, names));
    if (field) layout.columns.push_back({request, *field});
  }

  const std::map<std::size_t, Evidence> evidence = gather_evidence(data, layout);
  for (ColumnSource& column : layout.columns) {
    const bool automatic = column.request.kind == ColumnKind::kAutomatic;
    column.is_text =
        automatic ? !evidence.at(column.field).says_numbers() : column.request.kind == ColumnKind::kText;
    FieldLayout& field = layout.fields[column.field];
    field.could_be_categories = field.could_be_categories || automatic;
    int& slot = column.is_text ? field.text_slot : field.number_slot;
    if (slot == kUnused)
      slot = static_cast<int>(column.is_text ? layout.text_slots++ : layout.number_slots++);
  }
  choose_decimal_marks(evidence, options, layout);
  if (layout.has_row_names) layout.fields.front().text_slot = static_cast<int>(layout.text_slots);
  return layout;
}

}  // namespace crosshatch::io
