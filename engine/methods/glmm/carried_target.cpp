#include "engine/methods/glmm/carried_target.h"

#include <algorithm>

#include "kernels/dense.h"

namespace crosshatch {

CarriedTarget::CarriedTarget(const GlmmSetting& setting, const Guide& guide, RowPasses& passes)
    : setting_(setting),
      guide_(guide),
      passes_(passes),
      starts_{setting.store.coefficients + setting.likelihood.outline.start.size()},
      standard_(setting.rows.zero_level_values()),
      pulls_(standard_),
      pull_slopes_(standard_),
      trial_(setting.first_state()),
      trial_sums_(setting.zero_sums()) {
  for (const CovarianceCoordinates& coordinates : setting.coordinates) {
    starts_.push_back(starts_.back() + coordinates.size() - 1);
    covariances_.emplace_back(kLanes, coordinates.blank());
  }
}

/// Passes each block with its index, and the place of its first effect.
template <class Body>
void CarriedTarget::for_blocks(std::size_t factor, Team& team, const Body& body) const {
  const std::vector<Block>& blocks = setting_.store.factors[factor].blocks;
  const std::size_t q = setting_.rows.factors[factor].columns;
  team.split(blocks.size(), static_cast<double>(standard_[factor].size() * (20 * q + setting_.store.stride)),
             [&](std::size_t first, std::size_t end) {
               for (std::size_t b = first; b < end; ++b) body(blocks[b], b, blocks[b].first_level * q);
             });
}

kernels::CarriedLevels CarriedTarget::levels_in(const Block& block, std::size_t factor,
                                                const GlmmState& state) const {
  const std::size_t q = setting_.rows.factors[factor].columns;
  return {block.end_level - block.first_level, q, &guide_.curvatures[factor][block.first_level * q * q],
          &pulls_[factor][block.first_level * q], state.roots[factor].data()};
}

void CarriedTarget::find_pulls(const Block& block, std::size_t factor, const GlmmState& state) {
  const std::size_t q = setting_.rows.factors[factor].columns;
  const std::size_t first = block.first_level * q;
  const std::span<Lanes> pulls = std::span(pulls_[factor]).subspan(first, block.end_level * q - first);
  std::copy_n(&guide_.pulls[factor][first], pulls.size(), pulls.begin());
  kernels::add_row_products(guide_.responses[factor].data() + first * setting_.store.stride,
                            state.coefficients, pulls);
}

CarriedTarget::Point CarriedTarget::anchor(const GlmmState& state, const LikelihoodSums& sums, Team& team) {
  LaneVector position = state.coefficients;
  position.resize(setting_.store.coefficients);
  position.insert(position.end(), state.own.begin(), state.own.end());
  position.resize(size());
  for (std::size_t k = 0; k < state.roots.size(); ++k) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      CovarianceCoordinates::Point& own = covariances_[k][lane];
      std::ranges::copy(in_lane(state.roots[k], lane), own.root.entries().begin());
      setting_.coordinates[k].locate(1, own);
      setting_.coordinates[k].expand(own, true);
      set_lane(std::span(own.position).first(starts_[k + 1] - starts_[k]), lane,
               std::span(position).subspan(starts_[k]));
    }
    const LaneVector inverse = inverse_of_root(state.roots[k], setting_.rows.factors[k].columns);
    for_blocks(k, team, [&](const Block& block, std::size_t, std::size_t first) {
      find_pulls(block, k, state);
      kernels::standardise_effects(levels_in(block, k, state), inverse.data(), &state.effects[k][first],
                                   &standard_[k][first]);
    });
  }
  return assess(std::move(position), state, sums, team);
}

CarriedTarget::Point CarriedTarget::at(LaneVector position, Team& team) {
  const std::size_t p = setting_.store.coefficients;
  std::copy_n(position.data(), p, trial_.coefficients.data());
  std::copy_n(position.data() + p, trial_.own.size(), trial_.own.data());
  for (std::size_t k = 0; k < trial_.roots.size(); ++k) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      CovarianceCoordinates::Point& own = covariances_[k][lane];
      for (std::size_t a = starts_[k]; a < starts_[k + 1]; ++a)
        own.position[a - starts_[k]] = position[a][lane];
      setting_.coordinates[k].expand(own, true);
      set_lane(own.root.entries(), lane, trial_.roots[k]);
    }
    for_blocks(k, team, [&](const Block& block, std::size_t, std::size_t first) {
      find_pulls(block, k, trial_);
      kernels::carry_effects(levels_in(block, k, trial_), &standard_[k][first], &trial_.effects[k][first]);
    });
  }
  passes_.evaluate(trial_, trial_sums_, team);
  return assess(std::move(position), trial_, trial_sums_, team);
}

CarriedTarget::Point CarriedTarget::assess(LaneVector position, const GlmmState& state,
                                           const LikelihoodSums& sums, Team& team) {
  Point point{std::move(position), LaneVector(size()), LaneVector(size(), 1), sums.value};
  add_coefficient_terms(state, sums, point);
  add_own_terms(state, sums, point);
  for (std::size_t k = 0; k < state.roots.size(); ++k) add_factor_terms(k, state, sums, point, team);
  return point;
}

// With the precision Q, the log prior is b'(its slope + Qb/2).
void CarriedTarget::add_coefficient_terms(const GlmmState& state, const LikelihoodSums& sums,
                                          Point& point) const {
  const LaneVector slope = setting_.prior_slope(state);
  const LaneVector bend = times(0.5, setting_.coefficient_prior.precision, state.coefficients);
  point.log_density += kernels::dot(slope, state.coefficients) + kernels::dot(bend, state.coefficients);
  for (std::size_t j = 0; j < setting_.store.coefficients; ++j)
    point.slope[j] = sums.coefficients[j] + slope[j];
}

void CarriedTarget::add_own_terms(const GlmmState& state, const LikelihoodSums& sums, Point& point) const {
  Vector slope;
  for (std::size_t lane = 0; lane < kLanes && !state.own.empty(); ++lane) {
    point.log_density[lane] += setting_.likelihood.own_terms(
        in_lane(state.own, lane), state.coefficients.empty() ? 0 : state.coefficients[0][lane],
        {in_lane(sums.own, lane), in_lane(sums.predictor, lane)}, slope);
    set_lane(slope, lane, std::span(point.slope).subspan(setting_.store.coefficients));
  }
}

void CarriedTarget::add_factor_terms(std::size_t factor, const GlmmState& state, const LikelihoodSums& sums,
                                     Point& point, Team& team) {
  const std::size_t stride = setting_.store.stride;
  const std::size_t entries = state.roots[factor].size();
  const std::size_t width = stride + entries + 1;  // the slopes in b and in Λ, and the log density
  LaneVector terms(width * setting_.store.factors[factor].blocks.size());
  for_blocks(factor, team, [&](const Block& block, std::size_t index, std::size_t first) {
    const kernels::CarriedLevels levels = levels_in(block, factor, state);
    const std::span<Lanes> own = std::span(terms).subspan(index * width, width);
    own.back() = kernels::carried_slopes(levels, &standard_[factor][first], &sums.effects[factor][first],
                                         &pull_slopes_[factor][first], &own[stride]);
    kernels::add_column_products(guide_.responses[factor].data() + first * stride,
                                 {&pull_slopes_[factor][first], levels.levels * levels.columns},
                                 own.first(stride));
  });
  for (std::size_t i = width; i < terms.size(); ++i) terms[i % width] += terms[i];

  for (std::size_t j = 0; j < setting_.store.coefficients; ++j) point.slope[j] += terms[j];
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    CovarianceCoordinates::Point& own = covariances_[factor][lane];
    setting_.coordinates[factor].add_slope(std::span(terms).subspan(stride, entries), lane, own);
    point.log_density[lane] += terms[width - 1][lane] + own.log_prior;
    for (std::size_t a = starts_[factor]; a < starts_[factor + 1]; ++a) {
      point.slope[a][lane] = own.slope[a - starts_[factor]];
      point.rates[a][lane] = own.rates[a - starts_[factor]];
    }
  }
}

void CarriedTarget::keep(const Lanes& verdict, GlmmState& state, LikelihoodSums& sums, Team& team) const {
  kernels::choose_lanes(verdict, trial_.coefficients.data(), state.coefficients);
  kernels::choose_lanes(verdict, trial_.own.data(), state.own);
  sums.value = if_negative(verdict, trial_sums_.value, sums.value);
  for (const auto member : {&LikelihoodSums::coefficients, &LikelihoodSums::own, &LikelihoodSums::predictor})
    kernels::choose_lanes(verdict, (trial_sums_.*member).data(), sums.*member);
  for (std::size_t k = 0; k < state.roots.size(); ++k) {
    kernels::choose_lanes(verdict, trial_.roots[k].data(), state.roots[k]);
    team.split(state.effects[k].size(), 4 * static_cast<double>(state.effects[k].size()),
               [&](std::size_t first, std::size_t end) {
                 kernels::choose_lanes(verdict, trial_.effects[k].data() + first,
                                       std::span(state.effects[k]).subspan(first, end - first));
                 kernels::choose_lanes(verdict, trial_sums_.effects[k].data() + first,
                                       std::span(sums.effects[k]).subspan(first, end - first));
               });
  }
}

}  // namespace crosshatch
