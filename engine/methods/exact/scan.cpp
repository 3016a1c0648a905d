#include "engine/methods/exact/scan.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/linear/lane_algebra.h"
#include "engine/methods/exact/variance_move.h"
#include "kernels/dense.h"

namespace crosshatch {
ScanSetting::ScanSetting(const Store& data, std::vector<VariancePrior> variance_priors)
    : store(data),
      priors(std::move(variance_priors)),
      gram(data.gram.padded(data.stride)),
      column_sums(data.coefficients) {
  for (std::size_t level = 0; level < store.factors.back().levels(); ++level) {
    const std::span<const double> sums = store.covariate_sum(store.factors.size() - 1, level);
    for (std::size_t j = 0; j < sums.size(); ++j) column_sums[j] += sums[j];
  }
  if (store.has_many_coefficients()) many.emplace(store);
  double explained = 0;  // of a constant's squares, by the columns, which are orthogonal
  for (std::size_t j = 0; j < store.coefficients; ++j)
    explained += column_sums[j] * column_sums[j] / store.gram(j, j);
  spans_constant = explained > (1 - 1e-9) * store.observations();
}

Scan::Scan(std::shared_ptr<const ScanSetting> setting)
    : BlockScan(setting->store, setting->gram, setting->coefficient_prior,
                setting->store.zero_level_values()),
      setting_(std::move(setting)),
      precision_(setting_->many ? 0 : packed_size(store_.coefficients)),
      residuals_(store_.zero_level_values()) {
  const Store& store = store_;
  const std::size_t factors = store.factors.size();
  state_.variances.assign(factors, 1);
  state_.effect_squares.resize(factors);

  for (const Factor& factor : store.factors) {
    grid_effects_.emplace_back(factor.levels());
    tier_squares_.emplace_back(factor.tiers.size());
    block_sums_.emplace_back(factor.blocks.size(), BlockSums{.products = change_, .gram = precision_});
  }
}

double Scan::bytes(const Store& store) {
  std::size_t lanes = 7 * store.total_levels() / 2;
  for (const Factor& factor : store.factors)
    lanes += factor.blocks.size() *
             (store.has_many_coefficients() ? store.stride : packed_size(store.coefficients + 1));
  return static_cast<double>(lanes * sizeof(Lanes));
}

double Scan::nanoseconds(const Store& store) {
  const auto p = static_cast<double>(store.coefficients);
  double total =
      store.has_many_coefficients() ? 5 * p * (p + static_cast<double>(store.total_levels())) : p * p * p / 2;
  for (const Factor& factor : store.factors) total += 5000 + factor.pass_nanoseconds;
  return total;
}

void Scan::disperse(const Stream& stream, Team& team) {
  LaneRandom random(stream);
  // The working response has variance 1, to be shared among the components.
  const auto variance = [&] {
    return by_lane([&](std::size_t lane) {
      return std::exp(random[lane].normal()) / static_cast<double>(priors().size() + 1);
    });
  };
  state_.residual_variance = variance();
  disperse_coefficients(random);
  for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
    state_.variances[factor] = variance();
    put_back(release(factor, team), stream, team, true);
  }
}

// This work goes by a block's levels, not its observations, and is shared out accordingly.
template <class Body>
void Scan::for_blocks(std::size_t factor, Team& team, const Body& body) {
  const Factor& own = store_.factors[factor];
  const auto block_from = [&](std::size_t level) -> std::size_t {
    return std::ranges::lower_bound(own.blocks, level, {}, &Block::first_level) - own.blocks.begin();
  };
  const auto nanoseconds = static_cast<double>(own.levels() * (store_.stride + 2) + own.tier_grams.size());
  team.split(own.levels(), nanoseconds, [&](std::size_t first, std::size_t end) {
    for (std::size_t b = block_from(first); b < block_from(end); ++b)
      body(own.blocks[b], block_sums_[factor][b]);
  });
}

void Scan::draw_collapsed(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team) {
  Released released = release(factor, team);
  draw_variance_marginally(released, random);
  draw_coefficients_marginally(released, stream, random, team);
  put_back(released, stream, team);
}

void Scan::draw_block(std::size_t factor, const Stream& stream, LaneRandom& random, Team& team) {
  Released released = release(factor, team);
  draw_coefficients_marginally(released, stream, random, team);
  put_back(released, stream, team);
}

void Scan::set_ratios(const Ratios& ratios, double residual_variance) {
  state_.residual_variance = residual_variance;
  for (std::size_t k = 0; k < ratios.size(); ++k) state_.variances[k] = residual_variance * ratios[k].front();
}

// The factors go into the fit one after another, so each meets only those before it.
void Scan::restart_without(std::size_t factor, Team& team) {
  kernels::assign(nullptr, state_.effects[factor]);
  state_.residual_squares = fixed_squares();
  for (std::size_t k = 0; k < store_.factors.size(); ++k) {
    const Factor& own = store_.factors[k];
    state_.effect_squares[k] = 0;
    kernels::assign(nullptr, state_.effect_products[k]);
    if (k == factor) continue;
    kernels::assign(nullptr, residuals_[k]);
    team.split(own.blocks.size(), k > (factor < k ? 1 : 0) ? own.pass_nanoseconds : 0,
               [&](std::size_t first, std::size_t end) {
                 for (std::size_t earlier = 0; earlier < k; ++earlier) {
                   if (earlier != factor)
                     own.patterns[earlier].add_sums(first, end, state_.effects[earlier].data(), 1,
                                                    residuals_[k].data());
                 }
               });
    for (const Block& block : own.blocks) {
      state_.residual_squares -= kernels::level_residuals(
          store_.level_block(k, block), state_.coefficients.data(), state_.effects[k].data(),
          residuals_[k].data(), &tier_squares_[k][block.first_tier]);
    }
    state_.effect_squares[k] = kernels::dot(state_.effects[k], state_.effects[k]);
    recount(k);
  }
}

void Scan::draw_effects(std::size_t factor, const Stream& stream, Team& team) {
  put_back(release(factor, team), stream, team);
}

bool Scan::prepare_grid(std::size_t factor, Team& team) {
  std::atomic<bool> on_grid = true;
  for (std::size_t k = 0; k < grid_effects_.size() && on_grid; ++k) {
    if (k == factor) continue;
    const std::span<const Lanes> effects = state_.effects[k];
    team.split(
        effects.size(), 3 * static_cast<double>(effects.size()), [&](std::size_t first, std::size_t end) {
          if (!kernels::count_grid_steps(effects.subspan(first, end - first), &grid_effects_[k][first]))
            on_grid = false;
        });
  }
  return on_grid;
}

void Scan::find_residuals(std::size_t factor, std::size_t first_block, std::size_t end_block, bool on_grid) {
  const std::vector<Block>& blocks = store_.factors[factor].blocks;
  Lanes* residuals = residuals_[factor].data();
  kernels::assign(nullptr,
                  {residuals + blocks[first_block].first_level, residuals + blocks[end_block - 1].end_level});
  if (on_grid) {
    store_.add_other_factors(factor, first_block, end_block, grid_effects_, residuals);
  } else {
    store_.add_other_factors(factor, first_block, end_block, state_.effects, residuals);
  }
  for (std::size_t b = first_block; b < end_block; ++b) {
    block_sums_[factor][b].effects.explained = kernels::level_residuals(
        store_.level_block(factor, blocks[b]), state_.coefficients.data(), state_.effects[factor].data(),
        residuals, &tier_squares_[factor][blocks[b].first_tier]);
  }
}

Scan::Released Scan::release(std::size_t factor, Team& team) {
  const bool on_grid = prepare_grid(factor, team);
  const Factor& own = store_.factors[factor];
  team.split(own.blocks.size(), own.pass_nanoseconds, [&](std::size_t first, std::size_t end) {
    for (std::size_t next = 0; first < end; first = next) {
      next = end_of_band(own.blocks, first, end);
      find_residuals(factor, first, next, on_grid);
    }
  });
  for (const BlockSums& sums : block_sums_[factor]) state_.residual_squares += sums.effects.explained;
  return {factor};
}

void Scan::draw_variance_marginally(const Released& released, LaneRandom& random) {
  const std::size_t factor = released.factor;
  update_variance_marginally(
      {store_.factors[factor].tiers_by_size, tier_squares_[factor].data(), state_.residual_squares},
      priors()[factor], priors().back(), state_.variances[factor], state_.residual_variance, random);
}

/// As `draw_change`, with `precision_` unless there are many coefficients.
void Scan::draw_coefficient_change(LaneVector shift, std::size_t factor, const Stream& stream,
                                   LaneRandom& random) {
  if (const auto& many = setting_->many) {
    const auto integrated = factor == kNone
                                ? std::nullopt
                                : std::optional<ManyCoefficients::IntegratedFactor>({factor, ratio(factor)});
    const auto stage =
        static_cast<std::uint32_t>(kStagesInScan / 2 + std::min(factor, store_.factors.size()));
    change_ = many->draw(integrated, std::move(shift), noise_ * state_.residual_variance,
                         stream.with_stage(stream.stage + stage));
    return;
  }
  draw_change(precision_, std::move(shift), random);
}

void Scan::draw_coefficients(const Stream& stream, LaneRandom& random) {
  const LaneVector products = residual_products();
  std::fill(precision_.begin(), precision_.end(), Lanes());
  draw_coefficient_change(products, kNone, stream, random);
  move_coefficients(products);
}

// With the effects integrated out, M = W'W − Σ w_i s_i s_i' and the shift is W'(residual) − Σ w_i s_i e_i.
void Scan::draw_coefficients_marginally(Released& released, const Stream& stream, LaneRandom& random,
                                        Team& team) {
  if (store_.coefficients == 0) return;
  const std::size_t factor = released.factor;
  for_blocks(factor, team, [&](const Block& block, BlockSums& sums) {
    kernels::weighted_level_sums(store_.level_block(factor, block), ratio(factor), residuals_[factor].data(),
                                 &store_.factors[factor].tier_grams[block.first_tier * precision_.size()],
                                 sums.products.data(), sums.gram);
  });
  const LaneVector products = residual_products(factor);
  LaneVector shift = products;
  std::fill(precision_.begin(), precision_.end(), Lanes());
  for (const BlockSums& sums : block_sums_[factor]) {
    for (std::size_t j = 0; j < store_.coefficients; ++j) shift[j] -= sums.products[j];
    for (std::size_t entry = 0; entry < precision_.size(); ++entry) precision_[entry] -= sums.gram[entry];
  }
  draw_coefficient_change(std::move(shift), factor, stream, random);
  move_coefficients(products);
  released.coefficients_moved = true;
}

void Scan::put_back(Released released, const Stream& stream, Team& team, bool from_prior) {
  const std::size_t factor = released.factor;
  const kernels::EffectDraw draw{ratio(factor), noise_ * state_.residual_variance, from_prior,
                                 released.coefficients_moved ? change_.data() : nullptr,
                                 stream.with_stage(stream.stage + static_cast<std::uint32_t>(factor))};
  for_blocks(factor, team, [&](const Block& block, BlockSums& sums) {
    sums.effects = kernels::draw_effects(store_.level_block(factor, block), draw, residuals_[factor].data(),
                                         state_.effects[factor].data(), sums.products.data());
  });
  LaneVector& products = state_.effect_products[factor];
  std::fill(products.begin(), products.end(), Lanes());
  state_.effect_squares[factor] = 0;
  for (const BlockSums& sums : block_sums_[factor]) {
    state_.effect_squares[factor] += sums.effects.squares;
    state_.residual_squares -= sums.effects.explained;
    for (std::size_t j = 0; j < store_.coefficients; ++j) products[j] += sums.products[j];
  }
}

LaneVector Scan::effect_products(std::size_t factor, const LargeVector<double>& rows, Team& team) {
  for_blocks(factor, team, [&](const Block& block, BlockSums& sums) {
    kernels::assign(nullptr, sums.products);
    kernels::add_column_products(&rows[block.first_level * store_.stride],
                                 {&state_.effects[factor][block.first_level], block.levels()}, sums.products);
  });
  LaneVector products(store_.stride);
  for (const BlockSums& sums : block_sums_[factor]) {
    for (std::size_t j = 0; j < store_.coefficients; ++j) products[j] += sums.products[j];
  }
  return products;
}

void Scan::draw_along_means(std::size_t factor, const LevelMeans& means, LaneRandom& random, Team& team) {
  const std::size_t p = store_.coefficients;
  const Lanes tightness = 1 / ratio(factor);
  const LaneVector along = effect_products(factor, means.means, team);
  const LaneVector across = effect_products(1 - factor, means.deviations, team);
  const LaneVector fitted = times_gram(state_.coefficients);
  const LaneVector fitted_between = times(1, means.between, state_.coefficients);
  LaneVector within(store_.stride);  // Σ (x − m) × residual
  LaneVector shift(store_.stride);
  for (std::size_t i = 0; i < p; ++i) {
    within[i] = means.response_products[i] - (fitted[i] - fitted_between[i]) - across[i];
    shift[i] = within[i] + tightness * along[i];
    for (std::size_t j = 0; j <= i; ++j)
      precision_[packed_index(i, j)] = tightness * means.mean_squares(i, j) - means.between(i, j);
  }
  draw_change(precision_, std::move(shift), random);

  const LaneVector moved = times(1, means.between, change_);
  state_.residual_squares += kernels::dot(change_, times_gram(change_)) - kernels::dot(change_, moved) -
                             2 * kernels::dot(change_, within);
  state_.effect_squares[factor] +=
      kernels::dot(change_, times(1, means.mean_squares, change_)) - 2 * kernels::dot(change_, along);
  for (std::size_t i = 0; i < p; ++i) {
    state_.coefficients[i] += change_[i];
    state_.effect_products[factor][i] -= moved[i];
    change_[i] = -change_[i];
  }
  for_blocks(factor, team, [&](const Block& block, BlockSums&) {
    kernels::add_row_products(&means.means[block.first_level * store_.stride], change_,
                              {&state_.effects[factor][block.first_level], block.levels()});
  });
}

void Scan::draw_variances(LaneRandom& random) {
  check_residual();
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
      double& variance = state_.variances[factor][lane];
      variance = priors()[factor].update(variance, static_cast<double>(store_.factors[factor].levels()),
                                         state_.effect_squares[factor][lane], random[lane]);
    }
    draw_residual_variance(lane, priors().back(), random[lane]);
  }
}

void Scan::read(std::size_t chain, std::span<double> coefficients, std::span<double> variances) const {
  for (std::size_t j = 0; j < store_.coefficients; ++j) coefficients[j] = state_.coefficients[j][chain];
  write_coefficients(store_, coefficients, coefficients);
  const double unit = store_.conditioning.unit;
  for (std::size_t k = 0; k < variances.size(); ++k) {
    variances[k] =
        unit * unit * (k < store_.factors.size() ? state_.variances[k] : state_.residual_variance)[chain];
  }
}

void Scan::archive(Archive& archive) {
  archive(state_.coefficients, state_.variances, state_.residual_variance, state_.effects,
          state_.effect_squares, state_.effect_products, state_.residual_squares);
}

}  // namespace crosshatch
