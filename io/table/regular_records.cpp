#include "io/table/regular_records.h"

#include <algorithm>
#include <cmath>

#include "io/table/plain_record.h"
#include "kernels/dense.h"

namespace crosshatch::io {
namespace {

constexpr std::size_t kStretchBytes = 1U << 14U;

}  // namespace

RegularRecords::RegularRecords(const Dialect& dialect, std::size_t fields)
    : dialect_(dialect), fields_(fields), starts_(1 + kStretchBytes + kernels::kTextOverrun) {
  starts_.front() = 0;
}

bool RegularRecords::learn_shape(std::size_t breaks) {
  shape_.clear();
  closing_.clear();
  bare_.clear();
  const auto next_is = [&](char c) { return shape_.size() < breaks && break_at(shape_.size()) == c; };
  for (std::size_t field = 0; field < fields_; ++field) {
    const bool quoted = next_is('"') && dialect_.quoting != Quoting::kNone;
    const std::size_t first = shape_.size();
    closing_.push_back(first + (quoted ? 1 : 0));
    if (quoted) shape_ += "\"\"";
    shape_ += field + 1 < fields_ ? dialect_.separator : (next_is('\r') ? "\r\n" : "\n");
    for (std::size_t place = first; place < shape_.size(); ++place) {
      if (place >= breaks || break_at(place) != shape_[place]) return false;
      if (place != closing_.back()) bare_.push_back(place);
    }
  }
  return true;
}

void RegularRecords::end_at_misfit(std::size_t place) {
  const kernels::FieldColumn fields = column(place);
  const char expected = shape_[place];
  std::size_t record = 0;
  while (record < fields.count && fields.break_after(record) == expected) ++record;
  count_ = record;
}

std::size_t RegularRecords::find(std::string_view text) {
  text_ = text.data();
  // A run of spaces is one separator, and so has no fixed shape.
  if (dialect_.separator == " ") return 0;
  const char separator = dialect_.separator.front();
  const kernels::BreakCounts breaks =
      kernels::find_breaks(text.substr(0, kStretchBytes), separator, &starts_[1]);
  if (!learn_shape(breaks.all)) return 0;
  count_ = breaks.all / shape_.size();
  for (std::size_t place = 0; place < shape_.size(); ++place) {
    if (shape_[place] != separator) end_at_misfit(place);
  }
  // The breaks that are left should all be separators, and their number shows whether they are.
  std::size_t separators = breaks.separators;
  for (std::size_t later = count_ * shape_.size(); later < breaks.all; ++later)
    separators -= break_at(later) == separator ? 1 : 0;
  if (separators != count_ * std::ranges::count(shape_, separator)) {
    for (std::size_t place = 0; place < shape_.size(); ++place) end_at_misfit(place);
  }
  for (const std::size_t place : bare_) {
    const kernels::FieldColumn fields = column(place);
    for (count_ = 0; count_ < fields.count && fields[count_].empty();) ++count_;
  }
  return count_;
}

const std::vector<std::size_t>& RegularRecords::read(std::span<const FieldTarget> targets,
                                                     std::size_t first_row) {
  doubtful_.clear();
  for (std::size_t field = 0; field < fields_; ++field) {
    const FieldTarget& target = targets[field];
    const kernels::FieldColumn fields = column(closing_[field]);
    if (target.texts != nullptr) {
      for (std::size_t record = 0; record < fields.count; ++record) {
        const std::string_view text = fields[record];
        target.texts->set(first_row + record, text);
        if (*text.data() == ' ') doubtful_.push_back(record);
      }
    }
    if (target.numbers == nullptr) continue;
    const std::span<double> numbers(target.numbers + first_row, count_);
    if (kernels::read_decimals(fields, target.mark, numbers.data())) *target.saw_point = true;
    if (!std::isnan(kernels::dot(numbers, numbers))) continue;
    for (std::size_t record = 0; record < count_; ++record) {
      if (!std::isnan(numbers[record])) continue;
      const std::span<const char> text = fields[record];
      if (parse_plain_number(text.data(), target, first_row + record) != text.data() + text.size())
        doubtful_.push_back(record);
    }
  }
  std::ranges::sort(doubtful_);
  doubtful_.erase(std::unique(doubtful_.begin(), doubtful_.end()), doubtful_.end());
  return doubtful_;
}

}  // namespace crosshatch::io
