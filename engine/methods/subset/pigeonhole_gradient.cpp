#include "engine/methods/subset/pigeonhole_gradient.h"

#include <cmath>

#include "engine/posterior/distribution.h"
#include "kernels/dense.h"
#include "kernels/instruction_set.h"

namespace crosshatch {
namespace {

constexpr std::size_t kNormalsAtOnce = 4 * kernels::kRandomBatch;

/// A vector multiply covers eight cells for about the price of one listed neighbour, while it stays in cache.
bool suits_a_matrix(BatchSize size, double observations) {
  const auto cells = static_cast<double>(round_up(size[0], kLanes) * round_up(size[1], kLanes));
  return cells <= (cells <= 4096 ? 12 : 4) * observations;
}

// An error of one SD of the gradient's noise moves the draws by about √(N/n) posterior SDs.
bool stretches_agree(const Dataset& data, BatchSize size, InnerChain inner, const Vector& theta) {
  constexpr std::uint32_t kTrials = 32;
  constexpr double kLargestShift = 0.03;
  PigeonholeGradient stretched(data, size, inner);
  PigeonholeGradient reference(data, size, inner, true);
  std::vector<Vector> values(theta.size());
  Vector errors(theta.size());
  Vector value(theta.size());
  Vector expected(theta.size());
  for (std::uint32_t trial = 0; trial < kTrials; ++trial) {
    stretched.resample({.iteration = trial}).evaluate(theta, value);
    reference.resample({.iteration = trial}).evaluate(theta, expected);
    for (std::size_t j = 0; j < theta.size(); ++j) {
      values[j].push_back(expected[j]);
      errors[j] += std::pow(value[j] - expected[j], 2) / kTrials;
    }
  }
  const double inflation = data.store.observations() / expected_observations(data, size);
  for (std::size_t j = 0; j < theta.size(); ++j) {
    if (!(std::sqrt(inflation * errors[j]) <= kLargestShift * Distribution(values[j]).sd())) return false;
  }
  return true;
}

}  // namespace

PigeonholeGradient::PigeonholeGradient(const Dataset& data, BatchSize size, InnerChain inner,
                                       bool as_reference)
    : SubsetGradient(data, size), inner_(inner), sides_{SubsetLevels(size[0]), SubsetLevels(size[1])} {
  if (inner.run_up > 0 && !as_reference) stretched_.emplace();
  const std::size_t scans = inner.run_up > 0 ? kLanes * StretchedChain::stretch(inner) : inner.length();
  normals_.resize(round_up(scans * (sides_[0].padded + sides_[1].padded) + 1, kNormalsAtOnce));
}

// The subset's rows lie all over memory. They are fetched a few at a time, while the normals are drawn.
void PigeonholeGradient::draw_normals(const Stream& stream) {
  const std::vector<const float*>& rows = subset().values;
  const std::size_t batches = normals_.size() / kNormalsAtOnce;
  const std::size_t rows_in_batch = rows.size() / batches + 1;
  const std::size_t last = round_up(store.coefficients + 1, kLanes) - 1;
  for (std::size_t batch = 0; batch < batches; ++batch) {
    for (std::size_t i = batch * rows_in_batch; i < std::min(rows.size(), (batch + 1) * rows_in_batch); ++i) {
      __builtin_prefetch(rows[i]);
      __builtin_prefetch(rows[i] + last);
    }
    kernels::fill_normals(stream, {&normals_[batch * kNormalsAtOnce], kNormalsAtOnce},
                          batch * kNormalsAtOnce);
  }
}

void PigeonholeGradient::prepare(const Stream& stream) {
  draw_normals(stream);
  if (inner_.run_up > 0 && !stretched_)
    StretchedChain::put_in_sequence(inner_, sides_[0].padded + sides_[1].padded, normals_);
  for (std::size_t k = 0; k < 2; ++k) sides_[k].assign_slots(subset().levels[k]);
  for (std::size_t k = 0; k < 2; ++k) {
    if (!stretched_ && suits_a_matrix(size(), static_cast<double>(subset().values.size()))) {
      sides_[k].link_densely(sides_[1 - k]);
    } else {
      sides_[k].link(sides_[1 - k], stretched_ ? kLanes : 1);
    }
  }
}

void PigeonholeGradient::evaluate(const Vector& theta, Vector& gradient) {
  const std::size_t p = store.coefficients;
  const double noise = std::exp(theta[p + 2]);
  find_residuals(theta);
  for (std::size_t k = 0; k < 2; ++k) sides_[k].start(residuals, std::exp(theta[p + k]), noise);
  const InnerSums sums =
      stretched_ ? stretched_->run(inner_, normals_, sides_) : run_in_sequence(inner_, normals_, sides_);

  const double share = 1.0 / inner_.scans;
  double squared_error = kernels::dot(residuals, residuals) + share * sums.fitted_squares;
  for (std::size_t k = 0; k < 2; ++k) {
    const SubsetLevels& side = sides_[k];
    squared_error -= 2 * share * kernels::dot(side.totals, side.sums);
    gradient[p + k] = (share * sums.squares[k] / side.variance - static_cast<double>(side.levels)) / 2;
  }
  gradient[p + 2] = (squared_error / noise - static_cast<double>(residuals.size())) / 2;
  const auto& [rows, columns] = sides_;
  for (std::size_t i = 0; i < residuals.size(); ++i)
    residuals[i] -= share * (rows.sums[rows.slots[i]] + columns.sums[columns.slots[i]]);
  finish(1 / noise, gradient);
}

std::uint32_t choose_run_up(const Dataset& data, BatchSize size, InnerChain inner, const Vector& theta) {
  if (kernels::active_instruction_set() == "scalar" ||
      suits_a_matrix(size, expected_observations(data, size)))
    return 0;
  for (inner.run_up = 2; 2 * (inner.run_up + StretchedChain::stretch(inner)) <= inner.length();
       inner.run_up += inner.run_up / 2) {
    if (stretches_agree(data, size, inner, theta)) return inner.run_up;
  }
  return 0;
}

}  // namespace crosshatch
