#include "engine/methods/exact/connectivity.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/linear/level_algebra.h"
#include "engine/methods/exact/balance.h"
#include "engine/methods/exact/probe.h"
#include "engine/methods/exact/recentre.h"

namespace crosshatch {
namespace {

Ratios by_column(const Vector& ratios) {
  Ratios columns;
  for (const double ratio : ratios) columns.push_back({ratio});
  return columns;
}

std::optional<std::uint32_t> scans_to_forget(const std::shared_ptr<const ScanSetting>& setting) {
  Scan scan(setting);
  return Probe(scan, by_column(rough_ratios(setting->store))).scans_to_forget([&](LaneRandom& random, Team&) {
    for (const Nesting& nesting : setting->store.nestings) recentre(nesting, scan, random, false);
    balance_factors(scan, random);
  });
}

std::uint32_t scans_needed(const std::shared_ptr<const ScanSetting>& setting, const Vector& ratios,
                           std::uint32_t least) {
  Scan scan(setting);
  return Probe(scan, by_column(ratios)).scans_needed(least);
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

/// The share of a factor's variance's posterior variance that is left when its effects are held.
double share_of_spread(const Factor& factor, double ratio) {
  double sum = 0;
  for (const kernels::Tier& tier : factor.tiers)
    sum += tier.size * std::pow(tier.count * factor.weight(tier.first, ratio), 2);
  return sum / static_cast<double>(factor.levels());
}

StepKind plain_step(const ScanSetting& setting, bool forgets_quickly) {
  const Store& store = setting.store;
  constexpr double kLeastShare = 0.6;
  if (!forgets_quickly || store.is_small() || store.factors.size() != 2 || !store.nestings.empty() ||
      store.has_many_coefficients() || !setting.spans_constant)
    return {.forgets_quickly = forgets_quickly};
  const Vector ratios = rough_ratios(store);
  const double share =
      std::min(share_of_spread(store.factors[0], ratios[0]), share_of_spread(store.factors[1], ratios[1]));
  return {.forgets_quickly = true, .means = share < kLeastShare ? nullptr : level_means_of(store)};
}

}  // namespace

StepKind choose_step(const std::shared_ptr<const ScanSetting>& setting, const std::string& wanted) {
  constexpr double kCheapFactorisation = 5;  // scans: no accelerated draw would do better
  constexpr std::uint32_t kQuickScans = 5;
  const Store& store = setting->store;
  const bool automatic = wanted.empty() || wanted == "auto";
  if (store.factors.size() == 1) return {};
  if (automatic || wanted == "plain") {
    const std::optional<std::uint32_t> scans = scans_to_forget(setting);
    if (scans || !automatic) return plain_step(*setting, scans && *scans <= kQuickScans);
  }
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
