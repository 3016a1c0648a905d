#include "engine/model/table.h"

#include <cmath>
#include <unordered_map>

#include "engine/base/errors.h"

namespace crosshatch {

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
  if (first / kPage < shelved_.size()) {
    shelf_->get(shelved_[first / kPage] + first % kPage, {out, kBatchRows});
  } else {
    const std::span<const double> values = values_.batch(batch);
    std::copy(values.begin(), values.end(), out);
  }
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

Column number_column(std::string name, std::span<const double> values) {
  Column column{.name = std::move(name)};
  column.numbers.append(values);
  for (const double value : values) column.missing += std::isnan(value) ? 1 : 0;
  return column;
}

Column text_column(std::string name, const Names& values) {
  Column column{.name = std::move(name), .requested = ColumnKind::kText, .is_text = true};
  std::unordered_map<std::string_view, std::uint32_t> known{{"", kMissingCode}};
  for (const std::string& value : values) {
    const auto [entry, added] = known.try_emplace(value, column.labels.size());
    if (added) column.labels.push_back(value);
    column.missing += value.empty() ? 1 : 0;
    column.codes.append({&entry->second, 1});
  }
  return column;
}

}  // namespace crosshatch
