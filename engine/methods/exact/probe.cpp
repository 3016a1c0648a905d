#include "engine/methods/exact/probe.h"

#include <cmath>
#include <numeric>

#include "engine/methods/exact/acceleration.h"

namespace crosshatch {

Probe::Probe(BlockScan& scan, Ratios ratios)
    : scan_(scan), largest_(scan.store().largest_factor()), ratios_(std::move(ratios)) {
  constexpr double kNoNoise = 1e-100;
  scan_.set_ratios(ratios_, kNoNoise);
  for (std::uint32_t k = 0; k < ratios_.size(); ++k) {
    if (k == largest_) continue;
    LargeVector<Lanes>& effects = scan_.state().effects[k];
    kernels::add_lane_normals(kProbeStream.with_stage(k), 0, 1, effects);
    for (std::size_t i = 0; i < effects.size(); ++i)
      effects[i] = std::sqrt(ratios_[k][i % ratios_[k].size()]) * effects[i];
  }
  scan_.restart_without(largest_, team_);
}

/// The variance between the lanes, in units of the prior's, summed over the levels of all but the largest
/// factor.
double Probe::spread() const {
  double total = 0;
  for (std::size_t k = 0; k < ratios_.size(); ++k) {
    const LargeVector<Lanes>& effects = scan_.state().effects[k];
    for (std::size_t i = 0; k != largest_ && i < effects.size(); ++i) {
      const double mean = std::reduce(effects[i].value.begin(), effects[i].value.end()) / kLanes;
      const double ratio = ratios_[k][i % ratios_[k].size()];
      for (const double value : effects[i].value) total += (value - mean) * (value - mean) / ratio;
    }
  }
  return total / (kLanes - 1);
}

std::optional<std::uint32_t> Probe::scans_to_forget(
    const std::function<void(LaneRandom&, Team&)>& other_moves) {
  constexpr std::uint32_t kMostScans = 10;
  constexpr double kForgotten = 0.01;
  for (std::uint32_t scans = 1; scans <= kMostScans; ++scans) {
    for (std::size_t k = 0; k < ratios_.size(); ++k)
      scan_.draw_block((largest_ + k) % ratios_.size(), kProbeStream, random_, team_);
    other_moves(random_, team_);
    if (spread() < kForgotten) return scans;
  }
  return std::nullopt;
}

double Probe::accelerated(std::uint32_t scans) {
  accelerated_draw(scan_, scans, kProbeStream, random_, team_);
  return spread();
}

// The probe goes on from one trial to the next, so that what is left in it is the slowest directions.
std::uint32_t Probe::scans_needed(std::uint32_t least) {
  constexpr double kMostKept = 1.0 / 3;
  constexpr std::uint32_t kMostScans = 2000;
  accelerated(least);
  double before = accelerated(least);
  for (std::uint32_t scans = least;; scans += (scans + 1) / 2) {
    // The faster directions may hide a slow one at first, so a count must pass until nothing is left.
    double after = accelerated(scans);
    for (; after < kMostKept * kMostKept * before; after = accelerated(scans)) {
      if (after < 1e-4) return scans;
      before = after;
    }
    if (scans >= kMostScans) return scans;
    before = after;
  }
}

}  // namespace crosshatch
