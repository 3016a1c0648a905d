// Measures how slowly scans at fixed variances forget.
//
// Without its noise, a scan takes every lane towards the same point, and what is left of the lanes'
// differences shows that. The lanes start from the prior, so even one slow direction among a million begins
// with a squared length near 1. Nothing here depends on the seed or on timing.
#pragma once

#include <functional>

#include "engine/methods/exact/block_scan.h"

namespace crosshatch {

inline constexpr Stream kProbeStream{.purpose = 101};

class Probe {
 public:
  /// Takes over a new scan, which must outlive it.
  Probe(BlockScan& scan, Ratios ratios);

  /// How many plain scans, each of which ends with the `other_moves`, make the starts meet. None if the
  /// design is weakly connected: some direction keeps over 80% of itself in a scan, and so needs ten for an
  /// effective draw.
  std::optional<std::uint32_t> scans_to_forget(const std::function<void(LaneRandom&, Team&)>& other_moves);

  /// The fewest accelerated scans, from `least` on, after which no direction keeps more than a third of
  /// itself.
  std::uint32_t scans_needed(std::uint32_t least);

 private:
  double accelerated(std::uint32_t scans);
  [[nodiscard]] double spread() const;

  BlockScan& scan_;
  std::size_t largest_;
  Ratios ratios_;
  LaneRandom random_{kProbeStream};
  WholeTeam team_;
};

}  // namespace crosshatch
