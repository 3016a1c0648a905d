#include "engine/samplers/exact/conditional_effects.h"

#include <numeric>

namespace crosshatch {

ConditionalEffects::ConditionalEffects(const Problem& problem)
    : store_(problem.store), to_working_(inverse(store_.conditioning.map)), sweep_(store_, problem.priors) {}

void ConditionalEffects::condition_on(std::size_t lane, std::span<const double> draw) {
  const Conditioning& conditioning = store_.conditioning;
  const std::size_t p = store_.coefficients;
  Vector change(p);
  for (std::size_t j = 0; j < p; ++j) change[j] = draw[j] - conditioning.origin[j];
  change = to_working_ * change;
  SweepState& state = sweep_.state();
  for (std::size_t j = 0; j < p; ++j) state.coefficients[j][lane] = change[j];
  const double unit = conditioning.unit * conditioning.unit;
  for (std::size_t k = 0; k < 2; ++k) state.variances[k][lane] = draw[p + k] / unit;
  state.residual_variance[lane] = draw[p + 2] / unit;
}

void ConditionalEffects::sweep(const Stream& stream, Team& team) {
  for (std::size_t factor = 0; factor < 2; ++factor) {
    sweep_.release(factor, team);
    sweep_.draw_effects(stream, team);
  }
  // Only the prior decides k in (α + k, β − k), which the sweeps alone would explore very slowly.
  SweepState& state = sweep_.state();
  const auto total = [&](std::size_t k) {
    return std::accumulate(state.effects[k].begin(), state.effects[k].end(), Lanes());
  };
  const auto precision = [&](std::size_t k) {
    return static_cast<double>(state.effects[k].size()) / state.variances[k];
  };
  const Lanes variance = 1 / (precision(0) + precision(1));
  const Lanes shift = variance * (total(1) / state.variances[1] - total(0) / state.variances[0]) +
                      square_root(variance) * LaneRandom(stream).normal();
  for (Lanes& effect : state.effects[0]) effect += shift;
  for (Lanes& effect : state.effects[1]) effect -= shift;
}

}  // namespace crosshatch
