#include "engine/methods/exact/balance.h"

#include "engine/linear/common_shift.h"

namespace crosshatch {
namespace {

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
  for (std::size_t k = 0; k < state.effects.size(); ++k) {
    if (k == largest) continue;
    const EffectTotal<Lanes> raised = total_of(state.effects[k], state.variances[k]);
    const EffectTotal<Lanes> lowered = total_of(state.effects[largest], state.variances[largest]);
    const Lanes amount = draw_common_shift(raised, lowered, random.normal());
    shift(scan, k, amount, raised.sum);
    shift(scan, largest, -1 * amount, lowered.sum);
  }
}

}  // namespace crosshatch
