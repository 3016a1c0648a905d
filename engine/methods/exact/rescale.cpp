#include "engine/methods/exact/rescale.h"

#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// Adds, for each level of `target`, `sign` times the sum over its rows of `source`'s effects.
void add_effects(const Scan& scan, std::size_t target, std::size_t source, double sign,
                 LargeVector<Lanes>& sums, Team& team) {
  const Factor& factor = scan.store().factors[target];
  team.split(factor.blocks.size(), factor.pass_nanoseconds / static_cast<double>(factor.patterns.size()),
             [&](std::size_t first, std::size_t end) {
               factor.patterns[source].add_sums(first, end, scan.state().effects[source].data(), sign,
                                                sums.data());
             });
}

/// Each level's sum of y − x'b.
LargeVector<Lanes> fixed_residuals(const Factor& factor, const LaneVector& coefficients) {
  LargeVector<Lanes> residuals(factor.response_sums.begin(), factor.response_sums.end());

  kernels::add_row_products(factor.covariate_sums.data(), negatives_of(coefficients), residuals);
  return residuals;
}

/// The scale of each lane, or 1 where it is rejected. Its sign may be negative.
Lanes draw_scale(const Lanes& curvature, const Lanes& slope, const Lanes& variance,
                 const Lanes& residual_variance, const VariancePrior& prior, LaneRandom& random) {
  return by_lane([&](std::size_t lane) {
    const double scale = slope[lane] / curvature[lane] +
                         std::sqrt(residual_variance[lane] / curvature[lane]) * random[lane].normal();
    const double eta = std::log(variance[lane]);
    const double change = 2 * std::log(std::abs(scale));
    const double log_odds =
        prior.log_density(eta + change) - prior.log_density(eta) - change / 2;  // of the SD
    return std::log(random[lane].uniform()) < log_odds ? scale : 1;
  });
}

}  // namespace

void rescale_factors(Scan& scan, LaneRandom& random, Team& team) {
  const Store& store = scan.store();
  ScanState& state = scan.state();
  const std::size_t largest = store.largest_factor();
  LargeVector<Lanes> outer = fixed_residuals(store.factors[largest], state.coefficients);
  // `outer` leaves out the factor being scaled, which is the first of the others.
  const std::size_t first = largest == 0 ? 1 : 0;
  for (std::size_t k = first + 1; k < store.factors.size(); ++k) {
    if (k != largest) add_effects(scan, largest, k, -1, outer, team);
  }
  LargeVector<Lanes> own(outer.size());
  LargeVector<Lanes> weighted;
  for (std::size_t k = first; k < store.factors.size(); ++k) {
    if (k == largest) continue;
    const Factor& factor = store.factors[k];
    LargeVector<Lanes>& effects = state.effects[k];
    kernels::assign(nullptr, own);
    add_effects(scan, largest, k, 1, own, team);
    for (std::size_t i = 0; k != first && i < own.size(); ++i) outer[i] += own[i];
    weighted = own;
    kernels::apply_weights(store.factors[largest].tiers, state.variances[largest] / state.residual_variance,
                           weighted.data());

    LargeVector<Lanes> inner = fixed_residuals(factor, state.coefficients);
    for (std::size_t other = 0; other < store.factors.size(); ++other) {
      if (other != k && other != largest) add_effects(scan, k, other, -1, inner, team);
    }
    Lanes squares;
    for (const kernels::Tier& tier : factor.tiers) {
      const auto part = std::span(effects).subspan(tier.first, tier.size);
      squares += tier.count * kernels::dot(part, part);
    }
    const Lanes scale = draw_scale(squares - kernels::dot(weighted, own),
                                   kernels::dot(effects, inner) - kernels::dot(weighted, outer),
                                   state.variances[k], state.residual_variance, scan.priors()[k], random);
    for (Lanes& effect : effects) effect = scale * effect;
    state.variances[k] = scale * scale * state.variances[k];
    for (std::size_t i = 0; store.factors.size() > 2 && i < own.size(); ++i) outer[i] -= scale * own[i];
  }
}

}  // namespace crosshatch
