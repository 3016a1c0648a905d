// Follows a bundle of chains' effects in O(levels) memory: their moments, and a few whole draws for
// predictions.
#pragma once

#include <deque>

#include "engine/schedule/fit.h"
#include "engine/schedule/output.h"

namespace crosshatch {

class EffectRecorder {
 public:
  using Logger = std::function<void(std::size_t chain, std::span<const float> values)>;

  /// `first` is the length of the run's first stage.
  EffectRecorder(const Job& job, const RunLength& first, std::uint32_t effect_draws, std::size_t chains);

  /// Whether this draw adds to the moments or is logged. About 2,000 in the first stage are enough.
  [[nodiscard]] bool wants(std::uint32_t draw) const {
    return is_logged(draw) || (draw + 1) % visit_every_ == 0;
  }
  void record(std::uint32_t draw, const LevelValues& effects, Team& team, const Logger& log);
  /// For when the draws so far have become warm-up.
  void start_again();
  void archive(Archive& archive) { archive(visits_, sums_, squares_); }

  /// The logged draws that the result keeps, of the first `draws`: as evenly spread as they can be.
  struct Kept {
    std::vector<std::uint32_t> draws;
    std::vector<std::uint64_t> ages;  // how many records from the end of the log each begins
  };
  [[nodiscard]] Kept kept(std::uint32_t draws) const;

  static std::vector<FactorEffects> combine(const std::vector<const EffectRecorder*>& recorders);

 private:
  static void combine_level(const std::vector<const EffectRecorder*>& recorders, std::size_t k,
                            std::size_t level, FactorEffects& out);
  [[nodiscard]] bool is_logged(std::uint32_t draw) const;

  const Dataset& data_;
  RunLength first_;
  std::size_t chains_;
  std::uint64_t wanted_;
  std::uint32_t visit_every_;
  double visits_ = 0;

  LevelValues sums_;
  LevelValues squares_;
  LargeVector<float> logged_;  // scratch
};

/// For a method whose chains have no effects: draws them given the logged draws of θ.
std::deque<EffectRecorder> draw_effects_afterwards(const Job& job, const RunLength& length,
                                                   std::uint32_t effect_draws,
                                                   std::vector<ChainBundle>& bundles, Team& team,
                                                   const Monitor& monitor);

}  // namespace crosshatch
