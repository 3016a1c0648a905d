#include "engine/table/views.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_map>

#include "engine/base/errors.h"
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

  void append(std::uint32_t code) {
    column_.missing += code == kMissingCode ? 1 : 0;
    column_.codes.append({&code, 1});
  }

 private:
  Column& column_;
  std::unordered_map<std::string, std::uint32_t> known_{{"", kMissingCode}};
};

std::size_t rows_of(const ColumnView& view) {
  if (const auto* categories = std::get_if<Categories>(&view)) return categories->codes.size();
  return view.index() == 0 ? std::get<0>(view).size() : std::get<1>(view).size();
}

void fill(Column& column, std::span<const std::string> labels) {
  Labeller labeller(column);
  for (const std::string& label : labels) labeller.append(labeller.code_of(label));
}

void fill(Column& column, std::span<const double> numbers) {
  if (column.requested != ColumnKind::kText) {
    column.numbers = NumberColumn(numbers);
    column.missing = std::ranges::count_if(numbers, [](double number) { return std::isnan(number); });
    return;
  }
  Labeller labeller(column);
  std::unordered_map<std::uint64_t, std::uint32_t> codes;
  for (const double number : numbers) {
    const auto [entry, added] = codes.try_emplace(std::bit_cast<std::uint64_t>(number));
    if (added) entry->second = labeller.code_of(std::isnan(number) ? "" : fmt::format("{}", number + 0.0));
    labeller.append(entry->second);
  }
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
    for (const std::int32_t code : categories.codes) {
      const double value = code < categories.first_code ? std::nan("") : code - categories.first_code;
      column.missing += std::isnan(value) ? 1 : 0;
      column.numbers.append({&value, 1});
    }
    return;
  }
  Labeller labeller(column);
  std::vector<std::uint32_t> meanings;
  for (const std::string& label : categories.labels) meanings.push_back(labeller.code_of(label));
  column.codes = CodeColumn(categories, std::move(meanings));
  column.labels_are_ordered = true;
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
    Column& column = table.columns.emplace_back(Column{.name = request.name, .requested = request.kind});
    std::visit([&](const auto& view) { fill(column, view); }, found->second);
    if (column.is_text && request.kind == ColumnKind::kNumbers)
      refuse("column {} must hold numbers.", in_quotes(request.name));
  }
  if (table.columns.empty() && !columns.empty()) table.rows = rows_of(columns.begin()->second);
  return table;
}

}  // namespace crosshatch
