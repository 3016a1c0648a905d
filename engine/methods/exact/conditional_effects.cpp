#include "engine/methods/exact/conditional_effects.h"

#include "engine/linear/common_shift.h"

namespace crosshatch {

ConditionalEffects::ConditionalEffects(const Problem& problem)
    : store_(problem.store),
      to_working_(inverse(store_.conditioning.map)),
      scan_(std::make_shared<ScanSetting>(store_, problem.priors)) {}

void ConditionalEffects::condition_on(std::size_t lane, std::span<const double> draw) {
  const Conditioning& conditioning = store_.conditioning;
  const std::size_t p = store_.coefficients;
  Vector change(p);
  for (std::size_t j = 0; j < p; ++j) change[j] = draw[j] - conditioning.origin[j];
  change = to_working_ * change;
  ScanState& state = scan_.state();
  for (std::size_t j = 0; j < p; ++j) state.coefficients[j][lane] = change[j];
  const double unit = conditioning.unit * conditioning.unit;
  for (std::size_t k = 0; k < 2; ++k) state.variances[k][lane] = draw[p + k] / unit;
  state.residual_variance[lane] = draw[p + 2] / unit;
}

void ConditionalEffects::scan(const Stream& stream, Team& team) {
  for (std::size_t factor = 0; factor < 2; ++factor) scan_.draw_effects(factor, stream, team);
  ScanState& state = scan_.state();
  const auto total = [&](std::size_t k) { return total_of(state.effects[k], state.variances[k]); };
  const Lanes shift = draw_common_shift(total(0), total(1), LaneRandom(stream).normal());
  for (Lanes& effect : state.effects[0]) effect += shift;
  for (Lanes& effect : state.effects[1]) effect -= shift;
}

}  // namespace crosshatch
