// Follows a bundle of chains' effects in O(levels) memory: their moments, and a few whole draws for
// predictions.
#pragma once

#include "engine/schedule/fit.h"
#include "engine/schedule/output.h"

namespace crosshatch {

class EffectRecorder {
 public:
  EffectRecorder(const Store& store, const RunLength& length, std::uint32_t effect_draws, std::size_t chains);

  /// Whether this draw adds to the moments or is kept. About 2,000 over all chains are enough.
  [[nodiscard]] bool wants(std::uint32_t draw) const {
    return is_kept(draw) || (draw + 1) % visit_every_ == 0;
  }
  void record(std::uint32_t draw, const LevelValues& effects, Team& team,
              const std::function<void(std::size_t, std::span<const double>)>& log);
  void archive(Archive& archive) { archive(visits_, sums_, squares_); }

  static Effects combine(const Dataset& data, const std::vector<const EffectRecorder*>& recorders);

 private:
  /// The kept draws are evenly spread, and end with the last.
  [[nodiscard]] bool is_kept(std::uint64_t draw) const {
    return (draw + 1) * kept_ / draws_ > draw * kept_ / draws_;
  }

  const Store& store_;
  std::size_t chains_;
  std::uint32_t kept_;
  std::uint32_t draws_;
  std::uint32_t visit_every_;
  double visits_ = 0;
  LevelValues sums_;
  LevelValues squares_;
};

/// For a method whose chains have no effects: draws them given the logged draws of θ, and logs the kept ones.
Effects draw_effects_afterwards(const Job& job, std::uint32_t effect_draws, std::vector<ChainBundle>& bundles,
                                Team& team, const Monitor& monitor);

}  // namespace crosshatch
