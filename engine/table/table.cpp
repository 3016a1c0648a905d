#include "engine/table/table.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"

namespace crosshatch {

std::string Table::place(std::uint64_t row) const {
  const auto after = std::ranges::upper_bound(lines, row, {}, &LineMark::row);
  const std::string name = fmt::format("data row {}", row + 1);
  return after == lines.begin() ? name
                                : fmt::format("{} (line {})", name, after[-1].line + row - after[-1].row);
}

const Column* Table::find(const ColumnRequest& request) const {
  const Column* found = nullptr;
  for (const Column& candidate : columns) {
    const bool usable =
        request.kind == ColumnKind::kAutomatic || candidate.is_text == (request.kind == ColumnKind::kText);
    if (candidate.name == request.name && usable &&
        (found == nullptr || candidate.requested == request.kind)) {
      found = &candidate;
    }
  }
  return found;
}

const Column& Table::column(const ColumnRequest& request) const {
  if (const Column* found = find(request)) return *found;
  Names names;
  for (const Column& candidate : columns) names.push_back(candidate.name);
  if (find_name(names, request.name)) {
    refuse("column {} must hold {}.", in_quotes(request.name),
           request.kind == ColumnKind::kText ? "text" : "numbers");
  }
  refuse("there is no column {}. {}", in_quotes(request.name), suggest(request.name, names));
}

RowFlags all_rows(const Table& table) {
  RowFlags flags(table.rows);
  parallel_ranges(flags.size(), kHugePageBytes,
                  [&](std::size_t first, std::size_t end) { std::fill_n(&flags[first], end - first, 1); });
  return flags;
}

void exclude_missing(const Column& column, RowFlags& flags) {
  if (column.missing == 0) return;
  parallel_ranges(flags.size(), kTaskRows, [&](std::size_t first, std::size_t end) {
    std::vector<double> numbers(kBatchRows);
    for (std::uint64_t row = first; row < end; ++row) {
      if (!column.is_text && row % kBatchRows == 0) column.numbers.read(row / kBatchRows, numbers.data());
      if (column.is_text ? column.codes[row] == kMissingCode : std::isnan(numbers[row % kBatchRows]))
        flags[row] = 0;
    }
  });
}

}  // namespace crosshatch
