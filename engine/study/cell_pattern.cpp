#include "engine/study/cell_pattern.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace crosshatch {
namespace {

Vector log_normal_weights(std::size_t count, Random& random) {
  constexpr double kSpread = 1.15;  // about that of the logarithms of MovieLens's counts
  Vector weights(count);
  for (double& weight : weights) weight = std::exp(kSpread * random.normal());
  return weights;
}

}  // namespace

CellPattern::CellPattern(const Scenario& scenario, const Stream& stream) : scenario_(scenario) {
  if (scenario.long_tail) draw_long_tail(*scenario.long_tail, Random(stream));
}

void CellPattern::draw_long_tail(const LongTail& tail, Random random) {
  const std::uint64_t rows = scenario_.rows;
  const std::uint64_t columns = scenario_.columns;
  assigned_ = std::min(columns, (tail.least * columns + rows - 1) / rows);
  const auto least = static_cast<double>(std::min(columns, std::max(tail.least, assigned_)));
  const double most = std::max(least, 0.75 * static_cast<double>(columns));

  // The cap on a row's count takes ratings away, so the multiplier is found by bisection.
  const Vector activity = log_normal_weights(rows, random);
  row_counts_.resize(rows);
  double low = 0;
  double high = 100 * most;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    for (std::size_t i = 0; i < rows; ++i)
      row_counts_[i] = static_cast<std::uint32_t>(std::min(most, least + middle * activity[i]));
    (std::accumulate(row_counts_.begin(), row_counts_.end(), std::uint64_t{0}) < tail.ratings ? low : high) =
        middle;
  }
  const Vector popularity = log_normal_weights(columns, random);
  for (std::uint32_t j = 0; j < columns; ++j)
    urn_.insert(urn_.end(), 1 + static_cast<std::size_t>(12 * popularity[j]), j);
}

void CellPattern::append_row(std::uint32_t row, Random& random, std::vector<bool>& taken,
                             std::vector<std::uint32_t>& columns) const {
  const std::uint64_t width = scenario_.columns;
  if (scenario_.long_tail) {
    const std::size_t first = columns.size();
    taken.resize(width);
    for (std::uint64_t tried = 0; columns.size() - first < row_counts_[row]; ++tried) {
      const auto column = static_cast<std::uint32_t>(
          tried < assigned_ ? (row * assigned_ + tried) % width
                            : urn_[random.below(static_cast<std::uint32_t>(urn_.size()))]);
      if (!taken[column]) columns.push_back(column);
      taken[column] = true;
    }
    std::sort(columns.begin() + first, columns.end());
    for (std::size_t k = first; k < columns.size(); ++k) taken[columns[k]] = false;
    return;
  }
  const RowBand* band = scenario_.bands.data();
  for (std::uint64_t end = band->rows; row >= end; end += band->rows) ++band;
  // The gaps between observed cells are geometric.
  const double scale = 1 / std::log1p(-band->observed);
  const auto gap = [&] {
    return band->observed == 1
               ? 0
               : static_cast<std::uint64_t>(std::min(1e12, scale * std::log(random.uniform())));
  };
  for (std::uint64_t column = gap(); column < width; column += 1 + gap())
    columns.push_back(static_cast<std::uint32_t>(column));
}

}  // namespace crosshatch
