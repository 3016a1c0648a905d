#include "io/table/row_names.h"

#include <algorithm>
#include <charconv>
#include <set>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

[[noreturn]] void refuse_repeat() {
  refuse(
      "the rows have one field more than the header. The first column is not R's row names, because those "
      "cannot repeat. "
      "If numbers have decimal commas, quote them or use another separator; otherwise add the missing name "
      "to the header.");
}

bool is_digits(std::string_view field) {
  return !field.empty() && field.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace

bool has_row_names(const std::vector<Names>& records, std::size_t header_width) {
  std::set<std::string> row_names;
  std::size_t longer = 0;
  bool last_is_used = false;
  for (const Names& fields : records) {
    if (fields.size() != header_width + 1) continue;
    ++longer;
    row_names.insert(fields.front());
    last_is_used = last_is_used || !fields.back().empty();
  }
  if (!last_is_used || longer <= records.size() * 9 / 10) return false;
  if (row_names.size() < longer) refuse_repeat();
  return true;
}

bool could_have_decimal_commas(const std::vector<Names>& records) {
  const auto has_point = [](const Names& fields) {
    return std::ranges::any_of(fields, [](const std::string& field) {
      return field.find('.') != std::string::npos && to_number(field);
    });
  };
  const auto splits_a_number = [](const Names& fields) {
    return std::ranges::adjacent_find(fields, [](const std::string& whole, const std::string& fraction) {
             return to_number(whole) && is_digits(fraction);
           }) != fields.end();
  };
  return std::ranges::none_of(records, has_point) &&
         2 * std::ranges::count_if(records, splits_a_number) > std::ssize(records);
}

void RowNameCheck::add(const TextKeys& names, std::size_t rows) {
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string_view name = names.text(row);
    std::uint64_t number = 0;
    if (name.starts_with('0') ||
        std::from_chars(name.data(), name.data() + name.size(), number).ptr != name.data() + name.size())
      number = 0;
    if (number > 0 && number <= counted_) refuse_repeat();
    if (number == counted_ + 1 && other_keys_.empty()) {
      ++counted_;
    } else {
      other_keys_.push_back(names.key(row));
    }
  }
}

void RowNameCheck::finish() {
  std::sort(other_keys_.begin(), other_keys_.end());
  if (std::ranges::adjacent_find(other_keys_) != other_keys_.end()) refuse_repeat();
}

}  // namespace crosshatch::io
