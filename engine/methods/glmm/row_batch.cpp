#include "engine/methods/glmm/row_batch.h"

#include <algorithm>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::size_t kPieceRows = 512;  // sums over more would lose too many digits in floats

}  // namespace

using kernels::PackedLanes;
using kernels::Runs;

PackedLanes PackedBuffer::reserve(std::size_t items) {
  if (const std::size_t size = doubles_ ? items : (items + 1) / 2; size > memory_.size())
    memory_ = LargeVector<Lanes>(size);
  return from(0);
}

void PackedBuffer::assign_zeros(std::size_t items) {
  reserve(items);
  kernels::assign(nullptr, memory_);
}

RowBatch::RowBatch(const RowStore& rows, const PackedState& state, bool doubles)
    : store_(rows),
      likelihood_(rows.likelihood->outline),
      state_(state),
      base_(doubles),
      predictors_(doubles),
      row_curvatures_(doubles),
      current_(doubles),
      proposed_(doubles),
      packed_(doubles),
      classes_(kPieceRows) {
  predictors_.reserve(kPieceRows);
  row_curvatures_.reserve(kPieceRows);
}

/// Passes each piece's runs, and how many of the batch's levels and rows come before them.
template <class Body>
void RowBatch::for_pieces(const Body& body) const {
  std::size_t level = 0;
  for (std::uint64_t first = starts_.front(); first < starts_.back(); first += kPieceRows) {
    const std::size_t rows = std::min<std::uint64_t>(kPieceRows, starts_.back() - first);
    while (starts_[level + 1] <= first) ++level;
    std::size_t end = level + 1;
    while (starts_[end] < first + rows) ++end;
    body(Runs{starts_.subspan(level, end - level + 1), first, store_.columns(factor_, factor_, first, rows)},
         level, first - starts_.front());
  }
}

void RowBatch::select(std::size_t factor, std::size_t first_level, std::size_t end_level, bool spreads) {
  const RowFactor& own = store_.factors[factor];
  factor_ = factor;
  first_level_ = first_level;
  columns_ = own.columns;
  starts_ = std::span(own.starts).subspan(first_level, end_level - first_level + 1);
  spreads_ = spreads;
  // The product with X can add one more factor as it goes.
  const std::size_t joined = store_.effect_columns > 0 ? factor : (factor + 1) % store_.factors.size();
  base_.reserve(round_up(starts_.back() - starts_.front(), kPieceRows));
  for_pieces([&](const Runs& runs, std::size_t, std::size_t row) {
    kernels::RowColumns x = store_.covariates(factor, runs.first_row, runs.z.rows);
    if (!state_.has_coefficients) x.count = 0;
    const bool gathers = joined != factor;
    kernels::multiply_rows(x, state_.coefficients.from(0),
                           gathers ? &own.sources[joined][runs.first_row] : nullptr,
                           state_.effects[joined].from(0), base_.from(row));
    for (std::size_t other = 0; other < store_.factors.size(); ++other) {
      if (other != factor && other != joined)
        kernels::add_gathered(store_.columns(factor, other, runs.first_row, runs.z.rows),
                              &own.sources[other][runs.first_row], state_.effects[other].from(0),
                              base_.from(row));
    }
  });
}

void RowBatch::clear(Side& side) const {
  const std::size_t levels = starts_.size() - 1;
  const std::size_t rows = round_up(spreads_ ? starts_.back() - starts_.front() : 1, kPieceRows);
  side.slopes.reserve(rows);
  side.own_slopes.reserve(likelihood_.classes > 0 ? rows : 0);
  side.log_likelihoods.assign(levels, Lanes());
  side.level_slopes.assign(levels * columns_, Lanes());
  side.curvatures.assign(levels * columns_ * columns_, Lanes());
}

void RowBatch::evaluate(PackedLanes effects, Side& side, float* curvatures) {
  const RowFactor& own = store_.factors[factor_];
  clear(side);
  for_pieces([&](const Runs& runs, std::size_t level, std::size_t row) {
    const std::size_t kept = spreads_ ? row : 0;
    const bool has_slopes = runs.z.values != nullptr;
    kernels::DensityRows rows{runs, &own.responses[runs.first_row],
                              own.weights.empty() ? nullptr : &own.weights[runs.first_row], base_.from(row),
                              effects + level * columns_};
    // The next batch is about as long as this one.
    const std::uint64_t ahead =
        std::min(runs.first_row + starts_.back() - starts_.front(), store_.rows - runs.z.rows);
    rows.upcoming = store_.covariates(factor_, ahead, runs.z.rows).values;
    rows.upcoming_bytes = store_.width * sizeof(float);
    const kernels::RowSlopes out{
        side.slopes.from(kept), has_slopes || curvatures != nullptr ? row_curvatures_.from(0) : PackedLanes(),
        side.own_slopes.from(likelihood_.classes > 0 ? kept : 0)};
    const kernels::LevelSums sums = side.sums().from(level, columns_);
    if (has_slopes) {
      kernels::add_run_effects(runs, std::exchange(rows.effects, {}), rows.base, predictors_.from(0));
      rows.base = predictors_.from(0);
      kernels::add_density(likelihood_.density, state_.constants.from(0), rows, out, {sums.log_likelihoods});
      kernels::add_run_sums(runs, out.slopes, sums.slopes);
      kernels::add_run_squares(runs, out.curvatures, sums.curvatures);
    } else {
      kernels::add_density(likelihood_.density, state_.constants.from(0), rows, out, sums);
    }
    if (curvatures != nullptr)
      kernels::average_lanes(out.curvatures, {curvatures + runs.first_row, runs.z.rows});
  });
}

void RowBatch::evaluate(float* curvatures) {
  evaluate(state_.effects[factor_].from(first_level_ * columns_), current_, curvatures);
}

void RowBatch::weigh(const float* weights) {
  clear(current_);
  for_pieces([&](const Runs& runs, std::size_t level, std::size_t row) {
    const PackedLanes slopes = current_.slopes.from(row);
    kernels::add_run_effects(runs, state_.effects[factor_].from((first_level_ + level) * columns_),
                             base_.from(row), slopes);
    kernels::scale_rows({weights + runs.first_row, runs.z.rows}, slopes);
    kernels::add_run_sums(runs, slopes, &current_.level_slopes[level * columns_]);
  });
}

void RowBatch::step(const LaneVector& precision, const Stream& stream, std::span<Lanes> effects) {
  const std::size_t levels = starts_.size() - 1;
  proposals_.resize(effects.size());
  handover_.resize(2 * levels);
  verdicts_.resize(levels);
  uniforms_.resize(round_up(levels * (columns_ + 1) * kLanes, kernels::kRandomBatch));
  kernels::fill_lane_uniforms(stream, static_cast<std::uint32_t>(first_level_ * (columns_ + 1)), uniforms_);

  const kernels::LevelSteps steps{levels,         columns_,          precision.data(),
                                  effects.data(), proposals_.data(), handover_.data()};
  kernels::propose_effects(steps, current_.sums(), uniforms_.data());
  packed_.assign(proposals_);
  evaluate(packed_.from(0), proposed_, nullptr);
  kernels::test_proposals(steps, current_.sums(), proposed_.sums(), verdicts_.data());
  kernels::pack(effects, state_.effects[factor_].from(first_level_ * columns_));
  if (!spreads_) return;
  packed_.assign(verdicts_);
  const Runs all{starts_, starts_.front(), {starts_.back() - starts_.front()}};
  kernels::choose_runs(all, packed_.from(0), proposed_.slopes.from(0), current_.slopes.from(0));
  if (likelihood_.classes > 0)
    kernels::choose_runs(all, packed_.from(0), proposed_.own_slopes.from(0), current_.own_slopes.from(0));
}

void RowBatch::spread(bool with_likelihood, PackedSums& sums) {
  const RowFactor& own = store_.factors[factor_];
  for (const Lanes& value : current_.log_likelihoods) sums.value += value;
  for_pieces([&](const Runs& runs, std::size_t, std::size_t row) {
    const std::size_t rows = runs.z.rows;
    const PackedLanes slopes = current_.slopes.from(row);
    if (state_.has_coefficients)
      kernels::add_column_sums(store_.covariates(factor_, runs.first_row, rows), slopes,
                               sums.coefficients.from(0));
    for (std::size_t other = 0; other < store_.factors.size(); ++other) {
      if (other != factor_)
        kernels::add_scattered(store_.columns(factor_, other, runs.first_row, rows),
                               &own.sources[other][runs.first_row], slopes, sums.effects[other].from(0));
    }
    if (!with_likelihood || likelihood_.classes == 0) return;
    if (likelihood_.classes > 1) std::copy_n(&own.responses[runs.first_row], rows, classes_.begin());
    kernels::add_scattered({rows}, classes_.data(), current_.own_slopes.from(row), sums.own.from(0));
    kernels::add_scattered({rows}, classes_.data(), slopes, sums.predictor.from(0));
  });
}

}  // namespace crosshatch
