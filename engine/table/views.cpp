#include "engine/table/views.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/base/unicode.h"

namespace crosshatch {
namespace {

/// Gives each distinct label a code, in order of appearance.
class Labeller {
 public:
  explicit Labeller(Column& column) : column_(column) { column.is_text = true; }

  std::uint32_t code_of(const std::string& label) {
    const auto [entry, added] = known_.try_emplace(composed(label), column_.labels.size());
    if (added) column_.labels.push_back(entry->first);
    return entry->second;
  }

  /// Gives the column a code for each of these values.
  template <class Value, class Code>
  void code(std::span<const Value> values, const Code& code_for) {
    std::vector<std::uint32_t> codes;
    for (std::size_t first = 0; first < values.size(); first += kBatchRows) {
      stop_if_abandoned();
      codes.resize(std::min(kBatchRows, values.size() - first));
      std::ranges::transform(values.subspan(first, codes.size()), codes.begin(), code_for);
      column_.missing += std::ranges::count(codes, kMissingCode);
      column_.codes.append(codes);
    }
  }

 private:
  Column& column_;
  std::unordered_map<std::string, std::uint32_t> known_{{"", kMissingCode}};
};

std::size_t rows_in(const Categories& categories) { return categories.codes.size(); }

template <class Value>
std::size_t rows_in(std::span<const Value> values) {
  return values.size();
}

std::size_t rows_in(NumberPieces pieces) {
  std::size_t rows = 0;
  for (const NumberPiece& piece : pieces) rows += std::visit(std::ranges::size, piece);
  return rows;
}

std::size_t rows_of(const ColumnView& view) {
  return std::visit([](const auto& values) { return rows_in(values); }, view);
}

void fill(Column& column, std::span<const std::string> labels) {
  Labeller labeller(column);
  labeller.code(labels, [&](const std::string& label) { return labeller.code_of(label); });
}

/// Most IDs are small whole numbers, whose codes are kept in an array. The rest go into a hash table.
void label_numbers(Column& column, NumberPieces pieces) {
  constexpr std::uint32_t kUnseen = kMissingCode - 1;
  Labeller labeller(column);
  const auto limit = static_cast<double>(rows_in(pieces));
  std::vector<std::uint32_t> of_small;
  std::unordered_map<double, std::uint32_t> of_reals;
  std::unordered_map<std::int64_t, std::uint32_t> of_integers;
  const auto code_for = [&]<class Number>(Number number) {
    const double value = as_double(number);
    if (std::isnan(value)) return kMissingCode;
    const auto index = static_cast<std::size_t>(value >= 0 && value < limit ? value : 0);
    const bool is_small = static_cast<double>(index) == value;
    if (is_small && index >= of_small.size()) of_small.resize(index + 1, kUnseen);
    std::uint32_t& code =
        is_small ? of_small[index]
        : std::is_integral_v<Number>
            ? of_integers.try_emplace(static_cast<std::int64_t>(number), kUnseen).first->second
            : of_reals.try_emplace(value, kUnseen).first->second;
    if (code == kUnseen) code = labeller.code_of(fmt::format("{}", number + Number{0}));  // −0 is 0
    return code;
  };
  for (const NumberPiece& piece : pieces)
    std::visit([&](auto numbers) { labeller.code(numbers, code_for); }, piece);
}

void fill(Column& column, NumberPieces pieces) {
  if (column.requested == ColumnKind::kText) return label_numbers(column, pieces);
  column.numbers = NumberColumn(pieces);
  const auto is_missing = [](auto number) { return std::isnan(as_double(number)); };
  for (const NumberPiece& piece : pieces)
    column.missing +=
        std::visit([&](auto numbers) { return std::ranges::count_if(numbers, is_missing); }, piece);
}

template <class Number>
void fill(Column& column, std::span<const Number> numbers) {
  const NumberPiece whole = numbers;
  fill(column, NumberPieces(&whole, 1));
}

void fill(Column& column, const Categories& categories) {
  for (std::size_t row = 0; row < categories.codes.size(); ++row) {
    if (std::int64_t{categories.codes[row]} - categories.first_code < std::ssize(categories.labels)) continue;
    refuse("column {} has the code {} in data row {}, but only {}.", in_quotes(column.name),
           categories.codes[row], row + 1, counted(categories.labels.size(), "label"));
  }
  if (column.requested != ColumnKind::kText &&
      std::ranges::equal(categories.labels, Names{"FALSE", "TRUE"})) {
    column.is_logical = true;
    std::vector<double> values;
    for (std::size_t first = 0; first < categories.codes.size(); first += kBatchRows) {
      values.clear();
      for (const std::int32_t code :
           categories.codes.subspan(first, std::min(kBatchRows, categories.codes.size() - first)))
        values.push_back(code < categories.first_code ? std::nan("") : code - categories.first_code);
      column.missing += std::ranges::count_if(values, [](double value) { return std::isnan(value); });
      column.numbers.append(values);
    }
    return;
  }
  Labeller labeller(column);
  std::vector<std::uint32_t> meanings;
  for (const std::string& label : categories.labels) meanings.push_back(labeller.code_of(label));
  column.codes = CodeColumn(categories, std::move(meanings));
  column.labels_are_ordered = categories.keep_order;
  for (std::size_t row = 0; row < categories.codes.size(); ++row)
    column.missing += column.codes[row] == kMissingCode ? 1 : 0;
}

}  // namespace

Table view_table(const Columns& columns, const std::vector<ColumnRequest>& requests) {
  Names names;
  for (const auto& [name, view] : columns) names.push_back(name);
  Table table;
  for (const ColumnRequest& request : requests) {
    const auto found = columns.find(request.name);
    if (found == columns.end() && request.optional) continue;
    if (found == columns.end())
      refuse("there is no column {}. {}", in_quotes(request.name), suggest(request.name, names));
    const std::size_t rows = rows_of(found->second);
    if (!table.columns.empty() && rows != table.rows)
      refuse("column {} has {} rows, but {} has {}.", in_quotes(request.name), rows,
             in_quotes(table.columns[0].name), table.rows);
    table.rows = rows;
    table.columns.push_back({.name = request.name, .requested = request.kind});
  }
  parallel_for(table.columns.size(), [&](std::size_t c) {
    Column& column = table.columns[c];
    std::visit([&](const auto& view) { fill(column, view); }, columns.at(column.name));
  });
  for (const Column& column : table.columns) {
    if (column.is_text && column.requested == ColumnKind::kNumbers)
      refuse("column {} must hold numbers.", in_quotes(column.name));
  }
  if (table.columns.empty() && !columns.empty()) table.rows = rows_of(columns.begin()->second);
  return table;
}

}  // namespace crosshatch
