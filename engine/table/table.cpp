#include "engine/table/table.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch {

NumberColumn::NumberColumn(NumberPieces borrowed) : borrowed_(borrowed.begin(), borrowed.end()) {
  std::uint64_t end = 0;
  for (const NumberPiece& piece : borrowed)
    piece_ends_.push_back(end += std::visit(std::ranges::size, piece));
}

void NumberColumn::shelve(const std::shared_ptr<Shelf>& shelf) {
  shelf_ = shelf;
  while (shelved_.size() < values_.size() / PagedVector<double>::kPage) {
    shelved_.push_back(shelf->put(values_.page(shelved_.size())));
    values_.forget_page(shelved_.size() - 1);
  }
}

void NumberColumn::read(std::size_t batch, double* out) const {
  constexpr std::size_t kPage = PagedVector<double>::kPage;
  const std::uint64_t first = batch * kBatchRows;
  if (!borrowed_.empty()) {
    const std::uint64_t end = std::min(first + kBatchRows, piece_ends_.back());
    std::size_t piece = std::ranges::upper_bound(piece_ends_, first) - piece_ends_.begin();
    for (std::uint64_t row = first; row < end; row = piece_ends_[piece++]) {
      const auto copy = [&]<class Number>(std::span<const Number> numbers) {
        const std::span<const Number> rest = numbers.last(piece_ends_[piece] - row);
        std::ranges::transform(rest.first(std::min(rest.size(), end - row)), out + (row - first),
                               as_double<Number>);
      };
      std::visit(copy, borrowed_[piece]);
    }
  } else if (first / kPage < shelved_.size()) {
    shelf_->get(shelved_[first / kPage] + first % kPage, {out, kBatchRows});
  } else {
    const std::span<const double> values = values_.batch(batch);
    std::copy(values.begin(), values.end(), out);
  }
}

void CodeColumn::read(std::size_t batch, std::uint32_t* out) const {
  if (borrowed_.codes.empty()) {
    std::ranges::copy(codes_.batch(batch), out);
    return;
  }
  for (std::uint64_t row = batch * kBatchRows;
       row < std::min((batch + 1) * kBatchRows, borrowed_.codes.size()); ++row)
    *out++ = (*this)[row];
}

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

void exclude_missing(const Column& column, RowFlags& flags) {
  if (column.missing == 0) return;
  std::vector<double> numbers(kBatchRows);
  for (std::uint64_t row = 0; row < flags.size(); ++row) {
    if (!column.is_text && row % kBatchRows == 0) column.numbers.read(row / kBatchRows, numbers.data());
    if (column.is_text ? column.codes[row] == kMissingCode : std::isnan(numbers[row % kBatchRows]))
      flags[row] = 0;
  }
}

}  // namespace crosshatch
