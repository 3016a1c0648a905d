#include "engine/design/outliers.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr double kGap = 10;
constexpr std::uint64_t kOthersForEachOutlier = 10;
constexpr std::uint64_t kFewestOthers = 20;

/// Calls `visit(first row, values)` for every `stride`-th batch.
template <class Visit>
void for_batches(const Table& table, const Reader& reader, std::size_t stride, const Visit& visit) {
  Vector values(kBatchRows);
  for (std::size_t batch = 0; batch < table.batches(); batch += stride) {
    reader(batch, values.data());
    visit(batch * kBatchRows, std::span(values).first(table.batch_rows(batch)));
  }
}

double median_of(Vector values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// Some hundreds of used values from all over the table.
Vector sample_of(const Design& design, const Reader& reader) {
  constexpr std::size_t kBatches = 16;
  const std::size_t step = std::min<std::uint64_t>(61, design.summary.observations / 500 + 1);
  Vector sample;
  for_batches(design.table, reader, design.table.batches() / kBatches + 1,
              [&](std::uint64_t first, std::span<const double> values) {
                for (std::size_t i = 0; i < values.size(); i += step) {
                  if (design.used[first + i] != 0) sample.push_back(values[i]);
                }
              });
  return sample;
}

/// Of all rows, used or not.
kernels::Extent extent_of(const Table& table, const Expression& expression, const Reader& reader) {
  if (expression.kind == Expression::kColumn) {
    if (const auto& known = table.column({expression.name, ColumnKind::kNumbers}).numbers.extent())
      return *known;
  }
  kernels::Extent extent;
  for_batches(table, reader, 1, [&](std::uint64_t, std::span<const double> values) {
    extent = extent.with(kernels::extent_of(values));
  });
  return extent;
}

/// The quick test, which most columns pass: no value is far enough out to leave a gap.
bool is_compact(const kernels::Extent& extent, const Vector& sample, double centre) {
  Vector distances;
  for (const double value : sample) {
    if (value != centre) distances.push_back(std::abs(value - centre));
  }
  return extent.reach(centre) <= kGap * median_of(distances);
}

/// The distances from the centre that share a binary exponent.
struct Octave {
  std::uint64_t count = 0;
  double least = HUGE_VAL;
  double most = 0;
};

}  // namespace

std::optional<Outliers> find_outliers(const Design& design, const Expression& expression) {
  const Reader reader = number_reader(expression, design.table, design.model.codings);
  const Vector sample = sample_of(design, reader);
  const double centre = median_of(sample);
  if (is_compact(extent_of(design.table, expression, reader), sample, centre)) return std::nullopt;

  Outliers outliers{.value = centre, .centre = centre};
  std::vector<Octave> octaves(2048);
  for_batches(design.table, reader, 1, [&](std::uint64_t first, std::span<const double> values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double distance = std::abs(values[i] - centre);
      if (design.used[first + i] == 0 || distance == 0) continue;
      Octave& octave = octaves[std::bit_cast<std::uint64_t>(distance) >> 52U];
      octave = {octave.count + 1, std::min(octave.least, distance), std::max(octave.most, distance)};
      ++outliers.count;
      if (distance <= std::abs(outliers.value - centre)) continue;
      outliers.row = first + i;
      outliers.value = values[i];
    }
  });
  std::uint64_t others = 0;
  for (const Octave& octave : octaves) {
    if (octave.count == 0) continue;
    if (octave.least > kGap * outliers.reach &&
        others >= std::max(kFewestOthers, kOthersForEachOutlier * outliers.count))
      return outliers;
    others += octave.count;
    outliers.count -= octave.count;
    outliers.reach = octave.most;
  }
  return std::nullopt;
}

}  // namespace crosshatch
