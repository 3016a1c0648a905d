// Which cells of a simulated matrix are observed.
#pragma once

#include "engine/study/scenario.h"

namespace crosshatch {

class CellPattern {
 public:
  CellPattern(const Scenario& scenario, const Stream& stream);

  /// Appends one row's observed columns, in ascending order. `taken` is scratch, and starts empty.
  void append_row(std::uint32_t row, Random& random, std::vector<bool>& taken,
                  std::vector<std::uint32_t>& columns) const;

 private:
  void draw_long_tail(const LongTail& tail, Random random);

  const Scenario& scenario_;
  std::vector<std::uint32_t> row_counts_;
  std::vector<std::uint32_t> urn_;  // each column, about as often as it is popular
  std::uint64_t assigned_ =
      0;  // columns that each row takes in rotation, which gives every column its least count
};

}  // namespace crosshatch
