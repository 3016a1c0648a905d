#include "engine/methods/subset/inner_chain.h"

#include <algorithm>
#include <numeric>

#include "engine/linear/common_shift.h"

namespace crosshatch {

double shared_mean(const SubsetSides& sides, std::array<double, 2> totals, double normal) {
  return draw_common_shift<double>({sides[0].levels, totals[0], sides[0].variance},
                                   {sides[1].levels, totals[1], sides[1].variance}, normal);
}

InnerSums run_in_sequence(const InnerChain& chain, std::span<const float> normals, SubsetSides& sides) {
  auto& [rows, columns] = sides;
  if (chain.warmup > 0) {
    kernels::scan_subset(rows.view(), columns.view(), chain.warmup, normals.data());
    const auto total = [](const SubsetLevels& side) {
      return std::reduce(side.effects.begin(), side.effects.end());
    };
    const double shift = shared_mean(sides, {total(rows), total(columns)}, normals.back());
    for (std::size_t slot = 0; slot < columns.levels; ++slot) columns.effects[slot] -= shift;
  }
  for (SubsetLevels& side : sides) {
    std::ranges::fill(side.sums, 0.0);
    std::ranges::fill(side.squares, 0.0);
  }
  InnerSums sums{.fitted_squares =
                     2 * kernels::scan_subset(rows.view(), columns.view(), chain.scans,
                                              &normals[chain.warmup * (rows.padded + columns.padded)])};
  for (std::size_t k = 0; k < 2; ++k) {
    for (std::size_t slot = 0; slot < sides[k].levels; ++slot) {
      sums.squares[k] += sides[k].squares[slot];
      sums.fitted_squares += sides[k].counts[slot] * sides[k].squares[slot];
    }
  }
  return sums;
}

}  // namespace crosshatch
