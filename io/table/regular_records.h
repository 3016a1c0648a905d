// The quickest way to parse. In most tables each record has the same separators, quotes and line end as the
// last, so the breaks of a stretch of text are found at once, and its fields are then read column by column.
#pragma once

#include <span>

#include "engine/base/memory.h"
#include "io/table/field_target.h"
#include "io/table/record.h"
#include "kernels/text_fields.h"

namespace crosshatch::io {

class RegularRecords {
 public:
  RegularRecords(const Dialect& dialect, std::size_t fields);

  /// Counts the records at the start of `text` that have the shape of the first, within some thousands of
  /// bytes.
  std::size_t find(std::string_view text);
  /// Reads those into the rows from `first_row` on, and lists the records that have a field which is not
  /// plain.
  const std::vector<std::size_t>& read(std::span<const FieldTarget> targets, std::size_t first_row);
  /// Of one of those records, or of the text after them.
  [[nodiscard]] const char* start(std::size_t record) const {
    return text_ + starts_[record * shape_.size()];
  }

 private:
  bool learn_shape(std::size_t breaks);
  /// Keeps only the records before the first whose break at this place is not the shape's.
  void end_at_misfit(std::size_t place);
  [[nodiscard]] char break_at(std::size_t index) const { return text_[starts_[index + 1] - 1]; }
  /// The texts before the break with this place in the shape.
  [[nodiscard]] kernels::FieldColumn column(std::size_t place) const {
    return {text_, &starts_[place], shape_.size(), count_};
  }

  const Dialect& dialect_;
  std::size_t fields_;
  const char* text_ = nullptr;
  LargeVector<std::uint16_t> starts_;  // of the text, and after each break
  std::size_t count_ = 0;

  std::string shape_;                 // a record's breaks,
  std::vector<std::size_t> closing_;  // those that end its fields,
  std::vector<std::size_t> bare_;     // and those with nothing before them
  std::vector<std::size_t> doubtful_;
};

}  // namespace crosshatch::io
