#include "engine/methods/exact/acceleration.h"

#include <cmath>

namespace crosshatch {
namespace {

/// The largest factor, whose block needs nothing but the others' effects, and then those there and back.
std::vector<std::size_t> reversible_order(const Store& store) {
  std::vector<std::size_t> order{store.largest_factor()};
  for (std::size_t k = 0; k < store.factors.size(); ++k) {
    if (k != order.front()) order.push_back(k);
  }
  for (std::size_t at = order.size() - 1; at-- > 1;) order.push_back(order[at]);
  return order;
}

}  // namespace

void accelerated_draw(BlockScan& scan, std::uint32_t scans, const Stream& stream, LaneRandom& random,
                      Team& team) {
  constexpr double kDamping = 5;  // of every direction with |G| up to `reach`
  const double reach = 1 / std::cosh(std::acosh(kDamping) / scans);
  const Store& store = scan.store();
  const std::vector<std::size_t> order = reversible_order(store);
  ScanState& state = scan.state();

  LevelValues older(store.factors.size());
  LevelValues old = older;
  std::uint32_t stage = stream.stage;
  double weight = 1;
  for (std::uint32_t step = 0; step < scans; ++step) {
    if (step > 0) weight = 1 / (1 - reach * reach * (step == 1 ? 2 : weight) / 4);
    for (std::size_t k = 0; k < old.size(); ++k) {
      if (k != order.front()) old[k] = state.effects[k];
    }
    scan.scale_noise((2 - weight) / weight);
    for (const std::size_t factor : order)
      scan.draw_block(factor, stream.with_stage(stage += kStagesInScan), random, team);
    for (std::size_t k = 0; step > 0 && k < old.size(); ++k) {
      if (k == order.front()) continue;
      kernels::extrapolate(weight, state.effects[k], older[k].data());
      std::swap(state.effects[k], older[k]);
      scan.recount(k);
    }
    std::swap(old, older);
  }
  scan.scale_noise(1);
}

}  // namespace crosshatch
