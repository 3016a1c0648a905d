#include "engine/methods/slopes/slope_scan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/dense.h"

namespace crosshatch {

using kernels::add_block_products;
using kernels::SmallBlocks;

SlopeSetting::SlopeSetting(const Dataset& dataset, const std::vector<VariancePrior>& priors)
    : data(dataset),
      slopes(*dataset.slopes),
      residual_prior(priors.back()),
      gram(data.store.gram.padded(data.store.stride)),
      rough_ratios(slopes.rough_ratios(data.store.observations())) {
  const PriorOptions& options = data.model.options.prior;
  if (!options.coefficients.empty()) coefficient_prior = working_prior(data.store, chosen_priors(data));
  std::span<const VariancePrior> rest = priors;
  for (const SlopeFactor& factor : slopes.factors) {
    coordinates.emplace_back(factor, rest, residual_prior, options.lkj_shape);
    rest = rest.subspan(factor.columns);
  }
}

SlopeScan::SlopeScan(std::shared_ptr<const SlopeSetting> setting)
    : BlockScan(setting->data.store, setting->gram, setting->coefficient_prior,
                setting->slopes.zero_level_values()),
      setting_(std::move(setting)),
      slopes_(setting_->slopes),
      residuals_(state_.effects),
      work_(state_.effects) {
  for (const SlopeFactor& factor : slopes_.factors) {
    roots_.emplace_back(factor.columns * factor.columns);
    squares_.emplace_back(factor.grams.size());
  }
}

void SlopeScan::set_ratios(const Ratios& ratios, double residual_variance) {
  state_.residual_variance = residual_variance;
  for (std::size_t k = 0; k < ratios.size(); ++k) {
    kernels::assign(nullptr, roots_[k]);
    for (std::size_t j = 0; j < ratios[k].size(); ++j)
      roots_[k][j * ratios[k].size() + j] = std::sqrt(residual_variance * ratios[k][j]);
  }
}

// The effects start at zero, so that at first each factor in turn explains all that it can.
void SlopeScan::disperse(const Stream& stream) {
  LaneRandom random(stream);
  const auto multiple = [&] {
    return by_lane([&](std::size_t lane) { return std::exp(random[lane].normal() / 2); });
  };
  double total = 1;
  for (const Vector& ratios : setting_->rough_ratios)
    total = std::accumulate(ratios.begin(), ratios.end(), total);
  set_ratios(setting_->rough_ratios, 1 / total);
  state_.residual_variance = state_.residual_variance * multiple();
  for (LaneVector& root : roots_) {
    for (Lanes& entry : root) entry = entry * multiple();
  }
  disperse_coefficients(random);
}

template <class Body>
void SlopeScan::for_blocks(std::size_t factor, Team& team, const Body& body) {
  const std::vector<Block>& blocks = store_.factors[factor].blocks;
  team.split(blocks.size(), slopes_.factors[factor].pass_nanoseconds / 2,
             [&](std::size_t first, std::size_t end) {
               for (std::size_t b = first; b < end; ++b) body(blocks[b], b);
             });
}

void SlopeScan::find_residuals(std::size_t factor, Team& team) {
  const SlopeFactor& own = slopes_.factors[factor];
  const LaneVector negated = negatives_of(state_.coefficients);
  for_blocks(factor, team, [&](const Block& block, std::size_t) {
    std::ranges::copy(own.part(own.response_sums, block), own.part(residuals_[factor], block).begin());
    kernels::add_row_products(own.covariate_sums.data() + block.first_level * own.columns * store_.stride,
                              negated, own.part(residuals_[factor], block));
    slopes_.add_other_factors(factor, block, state_.effects, -1, residuals_[factor]);
  });
}

void SlopeScan::count_effects(std::size_t factor, double sign, Team& team) {
  const SlopeFactor& own = slopes_.factors[factor];
  LaneVector sums(store_.factors[factor].blocks.size());
  for_blocks(factor, team, [&](const Block& block, std::size_t index) {
    const std::span<Lanes> work = own.part(work_[factor], block);
    const std::span<Lanes> effects = own.part(state_.effects[factor], block);
    kernels::assign(own.part(residuals_[factor], block).data(), work);
    add_block_products(own.tiers().grams, false, own.tiers_in(block), effects.data(), -0.5, work.data());
    sums[index] = kernels::dot(effects, work);
  });
  state_.residual_squares += 2 * sign * std::accumulate(sums.begin(), sums.end(), Lanes());
}

void SlopeScan::release(std::size_t factor, Team& team) {
  find_residuals(factor, team);
  count_effects(factor, 1, team);
}

void SlopeScan::take_in(std::size_t factor, Team& team) {
  count_effects(factor, -1, team);
  recount(factor);
}

void SlopeScan::restart_without(std::size_t factor, Team& team) {
  LevelValues kept = std::exchange(state_.effects, slopes_.zero_level_values());
  state_.residual_squares = fixed_squares();
  recount(factor);
  for (std::size_t k = 0; k < kept.size(); ++k) {
    if (k == factor) continue;
    find_residuals(k, team);
    state_.effects[k] = std::move(kept[k]);
    take_in(k, team);
  }
}

LaneVector SlopeScan::relative_root(std::size_t factor) const {
  LaneVector root = roots_[factor];
  const Lanes scale = 1 / square_root(state_.residual_variance);
  for (Lanes& entry : root) entry = scale * entry;
  return root;
}

void SlopeScan::find_posteriors(std::size_t factor, Team& team) {
  const kernels::GramTiers tiers = slopes_.factors[factor].tiers();
  const LaneVector root = relative_root(factor);
  team.split(tiers.sizes.size(), tier_nanoseconds(tiers) / 2, [&](std::size_t first, std::size_t end) {
    kernels::posterior_roots(tiers.part(first, end), root.data(), &squares_[factor][first * root.size()]);
  });
}

void SlopeScan::move_covariance(std::size_t factor, const Move& move, Team& team) {
  const SlopeFactor& own = slopes_.factors[factor];
  const std::size_t size = own.columns * own.columns;
  team.split(own.tier_sizes.size(), 2.0 * static_cast<double>(own.levels() * size),
             [&](std::size_t first, std::size_t end) {
               kernels::sum_outer_products(
                   own.columns, std::span(own.tier_starts).subspan(first, end - first + 1),
                   own.members.data(), residuals_[factor].data(), &squares_[factor][first * size]);
             });
  move({own.tiers(), squares_[factor].data(), state_.residual_squares, store_.observations(), team},
       roots_[factor], state_.residual_variance);
}

// M = W'W − Σ S'CS, and the shift is W'(residual) − Σ S'Cr. The effects serve as scratch, and the residuals
// follow the change.
void SlopeScan::draw_coefficients(std::size_t factor, LaneRandom& random, Team& team) {
  const SlopeFactor& own = slopes_.factors[factor];
  const SmallBlocks roots = SmallBlocks::of_lanes(own.columns, squares_[factor].data());
  const auto covariates = [&](const Block& block) {
    return own.covariate_sums.data() + block.first_level * own.columns * store_.stride;
  };
  const std::size_t packed = packed_size(store_.coefficients);
  std::vector<LaneVector> sums(store_.factors[factor].blocks.size());
  for_blocks(factor, team, [&](const Block& block, std::size_t index) {
    const std::span<Lanes> work = own.part(work_[factor], block);
    const std::span<Lanes> fitted = own.part(state_.effects[factor], block);
    kernels::assign(nullptr, work);
    kernels::assign(nullptr, fitted);
    add_block_products(roots, true, own.tiers_in(block), own.part(residuals_[factor], block).data(), 1,
                       work.data());
    add_block_products(roots, false, own.tiers_in(block), work.data(), -1, fitted.data());
    sums[index].resize(packed + store_.stride);
    LaneVector scratch(store_.coefficients * own.columns);
    kernels::subtract_explained_gram(roots, own.tiers_in(block), covariates(block), store_.stride, scratch,
                                     sums[index].data());
    kernels::add_column_products(covariates(block), fitted, std::span(sums[index]).subspan(packed));
  });
  const LaneVector products = residual_products(factor);
  LaneVector shift = products;
  LaneVector precision(packed);
  for (const LaneVector& sum : sums) {
    for (std::size_t j = 0; j < sum.size(); ++j) (j < packed ? precision[j] : shift[j - packed]) += sum[j];
  }
  add_prior(shift);
  draw_change(precision, std::move(shift), random);
  move_coefficients(products);
  const LaneVector negated = negatives_of(change_);
  for_blocks(factor, team, [&](const Block& block, std::size_t) {
    kernels::add_row_products(covariates(block), negated, own.part(residuals_[factor], block));
  });
}

void SlopeScan::draw_effects(const SmallBlocks& roots, std::span<const std::uint32_t> tiers,
                             const Lanes* residuals, const Stream& stream, std::size_t factor,
                             std::size_t first_level) {
  const auto first = static_cast<std::uint32_t>(first_level * roots.columns);
  const std::span<Lanes> work = std::span(work_[factor]).subspan(first, tiers.size() * roots.columns);
  const std::span<Lanes> effects = std::span(state_.effects[factor]).subspan(first, work.size());
  kernels::assign(nullptr, work);
  kernels::assign(nullptr, effects);
  kernels::add_lane_normals(stream.with_stage(stream.stage + factor), first,
                            square_root(noise_ * state_.residual_variance), work);
  add_block_products(roots, true, tiers, residuals + first, 1, work.data());
  add_block_products(roots, false, tiers, work.data(), 1, effects.data());
}

void SlopeScan::draw_effects(std::size_t factor, const Stream& stream, Team& team) {
  const SlopeFactor& own = slopes_.factors[factor];
  for_blocks(factor, team, [&](const Block& block, std::size_t) {
    draw_effects(SmallBlocks::of_lanes(own.columns, squares_[factor].data()), own.tiers_in(block),
                 residuals_[factor].data(), stream, factor, block.first_level);
  });
  take_in(factor, team);
}

void SlopeScan::draw_collapsed(std::size_t factor, const Move& move, const Stream& stream, LaneRandom& random,
                               Team& team) {
  release(factor, team);
  if (move) move_covariance(factor, move, team);
  find_posteriors(factor, team);
  if (store_.coefficients > 0) draw_coefficients(factor, random, team);
  draw_effects(factor, stream, team);
}

void SlopeScan::draw_residual(LaneRandom& random) {
  check_residual();
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    draw_residual_variance(lane, setting_->residual_prior, random[lane]);
}

std::vector<Matrix> SlopeScan::covariances(std::size_t lane) const {
  std::vector<Matrix> all;
  for (std::size_t k = 0; k < roots_.size(); ++k)
    all.push_back(covariance_of_root(roots_[k], slopes_.factors[k].columns, lane));
  return all;
}

void SlopeScan::archive(Archive& archive) {
  archive(state_.coefficients, state_.residual_variance, state_.effects, state_.effect_products,
          state_.residual_squares, roots_);
}

}  // namespace crosshatch
