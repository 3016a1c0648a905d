#include "engine/methods/subset/stretched_chain.h"

#include <algorithm>
#include <numeric>

namespace crosshatch {
namespace {

/// The stretches in which the scan with this place is past the warm-up, and not past the end.
kernels::FloatLanes kept_lanes(const InnerChain& chain, std::size_t place) {
  kernels::FloatLanes kept;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const std::size_t scan = lane * StretchedChain::stretch(chain) + place;
    kept.value[lane] = scan >= chain.warmup && scan < chain.length() ? 1 : 0;
  }
  return kept;
}

}  // namespace

void StretchedChain::put_in_sequence(const InnerChain& chain, std::size_t slots, std::span<float> normals) {
  const std::vector<float> given(normals.begin(), normals.end());
  for (std::size_t scan = 0; scan < chain.length(); ++scan) {
    for (std::size_t slot = 0; slot < slots; ++slot)
      normals[scan * slots + slot] =
          given[(scan % stretch(chain) * slots + slot) * kLanes + scan / stretch(chain)];
  }
}

void StretchedChain::Side::start(const SubsetLevels& levels) {
  rules.resize(levels.padded);
  for (std::size_t slot = 0; slot < levels.levels; ++slot) {
    rules[slot] = {static_cast<float>(levels.weights[slot] * levels.totals[slot]),
                   static_cast<float>(levels.weights[slot]), static_cast<float>(levels.spreads[slot]),
                   static_cast<float>(levels.counts[slot])};
  }
  effects.assign(levels.padded + 1, {});
  sums.assign(levels.padded, {});
}

void StretchedChain::Side::hand_on() {
  for (kernels::FloatLanes& effect : effects) {
    std::shift_right(effect.value.begin(), effect.value.end(), 1);
    effect.value.front() = 0;
  }
}

double StretchedChain::Side::total(std::size_t lane) const {
  return std::transform_reduce(effects.begin(), effects.end(), 0.0, std::plus(),
                               [&](const kernels::FloatLanes& effect) { return effect.value[lane]; });
}

kernels::StretchSide StretchedChain::Side::view(SubsetLevels& levels) {
  return {levels.view().links, rules.data(), effects.data(), sums.data()};
}

void StretchedChain::share_mean(const SubsetSides& sides, std::size_t lane, double normal) {
  const auto shift =
      static_cast<float>(shared_mean(sides, {sides_[0].total(lane), sides_[1].total(lane)}, normal));
  for (std::size_t slot = 0; slot < sides[1].levels; ++slot) sides_[1].effects[slot].value[lane] -= shift;
}

InnerSums StretchedChain::run(const InnerChain& chain, std::span<const float> normals, SubsetSides& sides) {
  for (std::size_t k = 0; k < 2; ++k) sides_[k].start(sides[k]);
  const std::array views{sides_[0].view(sides[0]), sides_[1].view(sides[1])};
  std::array<kernels::StretchSums, 2> totals;
  const std::size_t places = stretch(chain);
  for (std::size_t left = chain.run_up + places; left > 0; --left) {
    const std::size_t place = places - 1 - (left - 1) % places;
    if (chain.warmup > 0 && place == chain.warmup % places)
      share_mean(sides, chain.warmup / places, normals.back());
    const float* next = &normals[place * (sides[0].padded + sides[1].padded) * kLanes];
    for (std::size_t k = 0; k < 2; next += sides[k++].padded * kLanes) {
      if (left > places) {
        kernels::draw_stretches(views[k], views[1 - k].effects, next);
      } else {
        kernels::draw_stretches(views[k], views[1 - k].effects, next, kept_lanes(chain, place), totals[k]);
      }
    }
    for (std::size_t k = 0; k < 2 && left > places && place + 1 == places; ++k) sides_[k].hand_on();
  }
  for (std::size_t k = 0; k < 2; ++k) {
    for (std::size_t slot = 0; slot < sides[k].levels; ++slot)
      sides[k].sums[slot] = std::reduce(sides_[k].sums[slot].value.begin(), sides_[k].sums[slot].value.end());
  }
  return {{kLanes * mean_of(totals[0].squares), kLanes * mean_of(totals[1].squares)},
          kLanes * mean_of(totals[0].counted_squares + totals[1].counted_squares + 2 * totals[1].cross)};
}

}  // namespace crosshatch
