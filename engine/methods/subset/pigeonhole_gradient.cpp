#include "engine/methods/subset/pigeonhole_gradient.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/linear/common_shift.h"
#include "kernels/dense.h"

namespace crosshatch {

PigeonholeGradient::Side::Side(std::size_t size)
    : levels(size),
      padded(round_up(size, kLanes)),
      counts(padded),
      lengths(padded / kLanes),
      slot_of_level(size) {
  // One slot more than the packs hold: it stays zero, for short lists to point at.
  for (LargeVector<double>* array : {&totals, &weights, &spreads, &effects, &neighbour_sums, &sums, &squares})
    array->assign(padded + 1, 0);
}

void PigeonholeGradient::Side::assign_slots(const std::vector<std::uint32_t>& observed_levels) {
  std::fill(slot_of_level.begin(), slot_of_level.end(), 0);
  for (const std::uint32_t level : observed_levels) ++slot_of_level[level];
  const std::uint32_t most = *std::max_element(slot_of_level.begin(), slot_of_level.end());
  scratch.assign(most + 2, 0);
  for (const std::uint32_t count : slot_of_level) ++scratch[most - count + 1];
  std::partial_sum(scratch.begin(), scratch.end(), scratch.begin());
  for (std::uint32_t& entry : slot_of_level) {
    const std::uint32_t slot = scratch[most - entry]++;
    counts[slot] = entry;
    entry = slot;
  }
  slots.resize(observed_levels.size());
  for (std::size_t i = 0; i < slots.size(); ++i) slots[i] = slot_of_level[observed_levels[i]];
}

void PigeonholeGradient::Side::link(const Side& other, bool use_dense) {
  dense_width = use_dense ? round_up(other.levels, 4) : 0;
  if (use_dense) {
    dense.assign(lengths.size() * dense_width, {});
    for (std::size_t i = 0; i < slots.size(); ++i)
      dense[slots[i] / kLanes * dense_width + other.slots[i]][slots[i] % kLanes] += 1;
    return;
  }
  scratch.resize(padded);  // where each slot's next neighbour goes
  std::uint32_t start = 0;
  for (std::size_t pack = 0; pack < lengths.size(); ++pack) {
    lengths[pack] = counts[pack * kLanes];
    std::iota(&scratch[pack * kLanes], &scratch[pack * kLanes] + kLanes, start);
    start += lengths[pack] * kLanes;
  }
  neighbours.assign(start, static_cast<std::uint32_t>(other.padded));
  for (std::size_t i = 0; i < slots.size(); ++i) {
    neighbours[scratch[slots[i]]] = other.slots[i];
    scratch[slots[i]] += kLanes;
  }
}

void PigeonholeGradient::Side::start(const Vector& subset_residuals, double variance,
                                     double residual_variance) {
  std::fill(totals.begin(), totals.end(), 0.0);
  std::fill(effects.begin(), effects.end(), 0.0);
  for (std::size_t i = 0; i < slots.size(); ++i) totals[slots[i]] += subset_residuals[i];
  for (std::size_t slot = 0; slot < levels; ++slot) {
    const bool as_before = slot > 0 && counts[slot] == counts[slot - 1];
    weights[slot] = as_before ? weights[slot - 1] : variance / (counts[slot] * variance + residual_variance);
    spreads[slot] = as_before ? spreads[slot - 1] : std::sqrt(weights[slot] * residual_variance);
  }
}

kernels::SubsetSide PigeonholeGradient::Side::view() {
  return {{lengths, neighbours.data(), dense_width > 0 ? dense.data() : nullptr, dense_width},
          totals.data(),
          weights.data(),
          spreads.data(),
          effects.data(),
          neighbour_sums.data(),
          sums.data(),
          squares.data()};
}

PigeonholeGradient::PigeonholeGradient(const Dataset& data, BatchSize size, InnerChain inner)
    : SubsetGradient(data, size), inner_(inner), sides_{Side(size[0]), Side(size[1])} {
  const std::size_t for_scans =
      (std::size_t{inner.warmup} + inner.scans) * (sides_[0].padded + sides_[1].padded);
  normals_.resize(round_up(for_scans + 1, kernels::kRandomBatch));
}

void PigeonholeGradient::prepare(const Stream& stream) {
  kernels::fill_normals(stream, normals_);
  auto& [rows, columns] = sides_;
  rows.assign_slots(subset().levels[0]);
  columns.assign_slots(subset().levels[1]);
  // A vector multiply covers eight cells for about the price of one listed neighbour, while it stays in
  // cache.
  const std::size_t cells = rows.padded * columns.padded;
  const bool use_dense = cells <= (cells <= 4096 ? 12 : 4) * subset().values.size();
  rows.link(columns, use_dense);
  columns.link(rows, use_dense);
}

/// Starting from zero, the rows take the subset's whole mean, and scans would need long to share it with the
/// columns. One exact draw along (α + k, β − k) does so at once.
void PigeonholeGradient::share_mean(double row_variance, double column_variance) {
  auto& [rows, columns] = sides_;
  const auto total = [](const Side& side, double variance) {
    return EffectTotal<double>{side.levels, std::reduce(side.effects.begin(), side.effects.end()), variance};
  };
  const auto shift =
      draw_common_shift<double>(total(rows, row_variance), total(columns, column_variance), normals_.back());
  // The rows are drawn next, so only the columns need to move.
  for (std::size_t slot = 0; slot < columns.levels; ++slot) columns.effects[slot] -= shift;
}

void PigeonholeGradient::evaluate(const Vector& theta, Vector& gradient) {
  const std::size_t p = store.coefficients;
  const std::array variances{std::exp(theta[p]), std::exp(theta[p + 1])};
  const double noise = std::exp(theta[p + 2]);
  auto& [rows, columns] = sides_;
  find_residuals(theta);
  for (std::size_t k = 0; k < 2; ++k) sides_[k].start(residuals, variances[k], noise);
  if (inner_.warmup > 0) {
    kernels::scan_subset(rows.view(), columns.view(), inner_.warmup, normals_.data());
    share_mean(variances[0], variances[1]);
  }
  for (Side& side : sides_) {
    std::fill(side.sums.begin(), side.sums.end(), 0.0);
    std::fill(side.squares.begin(), side.squares.end(), 0.0);
  }
  const float* normals = &normals_[inner_.warmup * (rows.padded + columns.padded)];
  const double cross = kernels::scan_subset(rows.view(), columns.view(), inner_.scans, normals);

  const double share = 1.0 / inner_.scans;
  double squared_error = kernels::dot(residuals, residuals) + 2 * cross * share;
  for (std::size_t k = 0; k < 2; ++k) {
    const Side& side = sides_[k];
    double squares = 0;
    for (std::size_t slot = 0; slot < side.levels; ++slot) {
      squares += side.squares[slot];
      squared_error +=
          share * (side.counts[slot] * side.squares[slot] - 2 * side.totals[slot] * side.sums[slot]);
    }
    gradient[p + k] = (share * squares / variances[k] - static_cast<double>(side.levels)) / 2;
  }
  gradient[p + 2] = (squared_error / noise - static_cast<double>(residuals.size())) / 2;
  for (std::size_t i = 0; i < residuals.size(); ++i)
    residuals[i] -= share * (rows.sums[rows.slots[i]] + columns.sums[columns.slots[i]]);
  finish(1 / noise, gradient);
}

}  // namespace crosshatch
