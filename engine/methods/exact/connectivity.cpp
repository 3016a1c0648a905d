#include "engine/methods/exact/connectivity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/linear/level_algebra.h"
#include "engine/methods/exact/acceleration.h"
#include "engine/methods/exact/balance.h"
#include "engine/methods/exact/recentre.h"

namespace crosshatch {
namespace {

constexpr Stream kProbeStream{.purpose = 101};
constexpr std::uint32_t kMostScans = 2000;

/// Scans at fixed ratios, with no noise.
class Probe {
 public:
  Probe(const std::shared_ptr<const ScanSetting>& setting, Vector ratios)
      : scan_(setting), store_(setting->store), ratios_(std::move(ratios)) {
    constexpr double kNoNoise = 1e-100;
    ScanState& state = scan_.state();
    state.residual_variance = kNoNoise;
    for (std::uint32_t k = 0; k < ratios_.size(); ++k) {
      state.variances[k] = kNoNoise * ratios_[k];
      if (k == store_.largest_factor()) continue;
      LargeVector<float> normals(round_up(state.effects[k].size() * kLanes, kernels::kRandomBatch));
      kernels::fill_lane_normals(kProbeStream.with_stage(k), 0, normals);
      for (std::size_t i = 0; i < state.effects[k].size(); ++i)
        state.effects[k][i] =
            std::sqrt(ratios_[k]) * by_lane([&](std::size_t lane) { return normals[i * kLanes + lane]; });
    }
    scan_.restart_without(store_.largest_factor(), team_);
  }

  /// Each returns the spread that is left.
  double plain() {
    const std::size_t count = ratios_.size();
    for (std::size_t k = 0; k < count; ++k)
      scan_.draw_block((store_.largest_factor() + k) % count, kProbeStream, random_, team_);
    for (const Nesting& nesting : store_.nestings) recentre(nesting, scan_, random_, false);
    balance_factors(scan_, random_);
    return spread();
  }
  double accelerated(std::uint32_t scans) {
    accelerated_draw(scan_, scans, kProbeStream, random_, team_);
    return spread();
  }

 private:
  /// The variance between the lanes, in units of the prior's, summed over the levels of all but the largest
  /// factor.
  [[nodiscard]] double spread() const {
    double total = 0;
    for (std::size_t k = 0; k < ratios_.size(); ++k) {
      if (k == store_.largest_factor()) continue;
      for (const Lanes& effect : scan_.state().effects[k]) {
        const double mean = std::reduce(effect.value.begin(), effect.value.end()) / kLanes;
        for (const double value : effect.value) total += (value - mean) * (value - mean) / ratios_[k];
      }
    }
    return total / (kLanes - 1);
  }

  Scan scan_;
  const Store& store_;
  Vector ratios_;
  LaneRandom random_{kProbeStream};
  WholeTeam team_;
};

/// A direction that keeps over 80% of itself in a scan, and so needs ten for an effective draw, fails this.
bool is_well_connected(const std::shared_ptr<const ScanSetting>& setting) {
  constexpr int kScans = 10;
  constexpr double kForgotten = 0.01;
  Probe probe(setting, rough_ratios(setting->store));
  for (int scan = 0; scan < kScans; ++scan) {
    if (probe.plain() < kForgotten) return true;
  }
  return false;
}

/// The fewest accelerated scans, from `least` on, after which no direction keeps more than a third of itself.
/// The probe goes on from one trial to the next, so that what is left in it is the slowest directions.
std::uint32_t scans_needed(const std::shared_ptr<const ScanSetting>& setting, const Vector& ratios,
                           std::uint32_t least) {
  constexpr double kMostKept = 1.0 / 3;
  Probe probe(setting, ratios);
  probe.accelerated(least);
  double before = probe.accelerated(least);
  for (std::uint32_t scans = least;; scans += (scans + 1) / 2) {
    // The faster directions may hide a slow one at first, so a count must pass until nothing is left.
    double after = probe.accelerated(scans);
    for (; after < kMostKept * kMostKept * before; after = probe.accelerated(scans)) {
      if (after < 1e-4) return scans;
      before = after;
    }
    if (scans >= kMostScans) return scans;
    before = after;
  }
}

/// The ratios that a few steps of this kind arrive at.
Vector pilot_ratios(const std::shared_ptr<const ScanSetting>& setting, const StepKind& kind) {
  constexpr std::uint32_t kSteps = 6;
  WholeTeam team;
  Scan scan(setting);
  scan.disperse(kProbeStream, team);
  CollapsedStep step(kind);
  for (std::uint32_t iteration = 1; iteration <= kSteps; ++iteration) {
    LaneRandom random(kProbeStream.at(iteration));
    step(scan, kProbeStream.at(iteration), random, team);
  }
  Vector ratios;
  for (const Lanes& variance : scan.state().variances) {
    Lanes ratio = variance / scan.state().residual_variance;
    std::ranges::sort(ratio.value);
    ratios.push_back(ratio[kLanes / 2]);
  }
  return ratios;
}

/// The rough ratios can be far too small where the residual variance is, so the count is found again at
/// better ones.
StepKind accelerated_step(const std::shared_ptr<const ScanSetting>& setting) {
  const StepKind first{.accelerated_scans = scans_needed(setting, rough_ratios(setting->store), 2)};
  return {.accelerated_scans =
              scans_needed(setting, pilot_ratios(setting, first), std::max(2U, first.accelerated_scans / 2))};
}

}  // namespace

StepKind choose_step(const std::shared_ptr<const ScanSetting>& setting, const std::string& wanted) {
  constexpr double kCheapFactorisation = 5;  // scans: no accelerated draw would do better
  const Store& store = setting->store;
  const bool automatic = wanted.empty() || wanted == "auto";
  if (wanted == "plain" || store.factors.size() == 1 ||
      (automatic && (setting->latent || is_well_connected(setting))))
    return {};
  if (setting->latent) refuse("⟦scan={}⟧ needs a Gaussian response.", wanted);
  if (wanted == "accelerated") return accelerated_step(setting);
  if (auto system = reduce_system(store, automatic ? kCheapFactorisation * Scan::nanoseconds(store) : 1e11))
    return {std::move(system)};
  if (!automatic)
    refuse("this design's Cholesky factor is too large for ⟦scan=direct⟧. Use ⟦scan=accelerated⟧.");
  const StepKind accelerated = accelerated_step(setting);
  auto system = reduce_system(store, accelerated.nanoseconds(store));
  return system ? StepKind{std::move(system)} : accelerated;
}

}  // namespace crosshatch
