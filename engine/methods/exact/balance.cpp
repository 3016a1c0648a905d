#include "engine/methods/exact/balance.h"

#include <numeric>

namespace crosshatch {
namespace {

Lanes sum_of(const LargeVector<Lanes>& effects) {
  return std::accumulate(effects.begin(), effects.end(), Lanes());
}

void shift(Scan& scan, std::size_t factor, const Lanes& amount, const Lanes& sum_before) {
  ScanState& state = scan.state();
  for (Lanes& effect : state.effects[factor]) effect += amount;
  state.effect_squares[factor] +=
      amount * (2 * sum_before + static_cast<double>(state.effects[factor].size()) * amount);
  const Vector& sums = scan.setting().column_sums;
  for (std::size_t j = 0; j < sums.size(); ++j) state.effect_products[factor][j] += sums[j] * amount;
}

}  // namespace

void balance_factors(Scan& scan, LaneRandom& random) {
  if (scan.setting().spans_constant) return;
  const ScanState& state = scan.state();
  const std::size_t largest = scan.store().largest_factor();
  const auto precision = [&](std::size_t k) {
    return static_cast<double>(state.effects[k].size()) / state.variances[k];
  };
  for (std::size_t k = 0; k < state.effects.size(); ++k) {
    if (k == largest) continue;
    const Lanes raised = sum_of(state.effects[k]);
    const Lanes lowered = sum_of(state.effects[largest]);
    const Lanes variance = 1 / (precision(k) + precision(largest));
    const Lanes amount = variance * (lowered / state.variances[largest] - raised / state.variances[k]) +
                         square_root(variance) * random.normal();
    shift(scan, k, amount, raised);
    shift(scan, largest, -1 * amount, lowered);
  }
}

}  // namespace crosshatch
