#include "engine/methods/exact/recentre.h"

#include "engine/methods/exact/variance_move.h"

namespace crosshatch {

void recentre(const Nesting& nesting, Scan& scan, LaneRandom& random, bool with_variances) {
  const Store& store = scan.store();
  ScanState& state = scan.state();
  const auto& [coarse, fine, parents, children] = nesting;
  LargeVector<Lanes>& outer = state.effects[coarse];
  LargeVector<Lanes>& inner = state.effects[fine];

  LaneVector sums(outer.size());
  Lanes total_squares;
  for (std::size_t i = 0; i < inner.size(); ++i) {
    inner[i] += outer[parents[i]];
    sums[parents[i]] += inner[i];
    total_squares += inner[i] * inner[i];
  }
  LaneVector squares;
  for (const Lanes& sum : sums) squares.push_back(sum * sum);
  if (with_variances) {
    update_variance_marginally({children, squares.data(), total_squares}, scan.priors()[coarse],
                               scan.priors()[fine], state.variances[coarse], state.variances[fine], random);
  }

  const Lanes ratio = state.variances[coarse] / state.variances[fine];
  state.effect_squares[coarse] = state.effect_squares[fine] = 0;
  for (std::size_t level = 0; level < outer.size(); ++level) {
    const Lanes weight = ratio / (1 + children[level].count * ratio);
    const Lanes effect = weight * sums[level] + square_root(weight * state.variances[fine]) * random.normal();
    for (std::size_t j = 0; j < store.coefficients; ++j) {
      const Lanes moved = store.covariate_sum(coarse, level)[j] * (effect - outer[level]);
      state.effect_products[coarse][j] += moved;
      state.effect_products[fine][j] -= moved;
    }
    outer[level] = effect;
    state.effect_squares[coarse] += effect * effect;
  }
  for (std::size_t i = 0; i < inner.size(); ++i) {
    inner[i] -= outer[parents[i]];
    state.effect_squares[fine] += inner[i] * inner[i];
  }
}

}  // namespace crosshatch
