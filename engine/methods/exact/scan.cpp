#include "engine/methods/exact/scan.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/methods/exact/variance_move.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// Replaces a packed positive definite matrix by its lower Cholesky factor, with the diagonal inverted.
void factorise(LaneVector& a, std::size_t order) {
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      Lanes rest = a[packed_index(i, j)];
      for (std::size_t k = 0; k < j; ++k) rest -= a[packed_index(i, k)] * a[packed_index(j, k)];
      a[packed_index(i, j)] = j < i ? rest * a[packed_index(j, j)] : 1 / square_root(rest);
    }
  }
}

}  // namespace

ScanSetting::ScanSetting(const Store& data, std::vector<VariancePrior> variance_priors,
                         std::optional<Matrix> latent_precision)
    : store(data),
      priors(std::move(variance_priors)),
      latent(latent_precision.has_value()),
      coefficient_precision(std::move(latent_precision).value_or(Matrix())),
      gram(data.gram.padded(data.stride)),
      column_sums(data.coefficients) {
  for (std::size_t level = 0; level < store.factors.back().levels(); ++level) {
    const std::span<const double> sums = store.covariate_sum(store.factors.size() - 1, level);
    for (std::size_t j = 0; j < sums.size(); ++j) column_sums[j] += sums[j];
  }
  if (store.has_many_coefficients()) many.emplace(store, coefficient_precision);
  double explained = 0;  // of a constant's squares, by the columns, which are orthogonal
  for (std::size_t j = 0; j < store.coefficients; ++j)
    explained += column_sums[j] * column_sums[j] / store.gram(j, j);
  spans_constant = explained > (1 - 1e-9) * store.observations();
}

Scan::Scan(std::shared_ptr<const ScanSetting> setting)
    : setting_(std::move(setting)),
      store_(setting_->store),
      change_(store_.stride),
      precision_(setting_->many ? 0 : packed_size(store_.coefficients)),
      residuals_(store_.zero_level_values()) {
  const Store& store = store_;
  const std::size_t factors = store.factors.size();
  state_.coefficients.resize(store.stride);
  state_.variances.assign(factors, 1);
  state_.effects = store.zero_level_values();
  state_.effect_squares.resize(factors);
  state_.effect_products.assign(factors, LaneVector(store.stride));
  state_.residual_squares = store.response_squares;
  state_.response_products.assign(store.response_products.begin(), store.response_products.end());
  state_.response_products.resize(store.stride);
  if (setting_->latent) state_.latent_sums = store.zero_level_values();
  for (const Factor& factor : store.factors) {
    tier_squares_.emplace_back(factor.tiers.size());
    block_sums_.emplace_back(factor.blocks.size(), BlockSums{.products = change_, .gram = precision_});
  }
}

double Scan::bytes(const Store& store) {
  std::size_t lanes = 3 * store.total_levels();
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
  if (!setting_->latent) state_.residual_variance = variance();
  for (std::size_t j = 0; j < store_.coefficients; ++j)
    change_[j] = random.normal() * (0.5 / std::sqrt(store_.coefficients));
  move_coefficients(residual_products());
  for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
    state_.variances[factor] = variance();
    put_back(release(factor, team), stream, team, true);
  }
}

template <class Body>
void Scan::for_blocks(std::size_t factor, Team& team, const Body& body) {
  const Factor& own = store_.factors[factor];
  team.split(own.blocks.size(), own.pass_nanoseconds, [&](std::size_t first, std::size_t end) {
    for (std::size_t b = first; b < end; ++b) body(own.blocks[b], block_sums_[factor][b]);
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

// The factors go into the fit one after another, so each meets only those before it.
void Scan::restart_without(std::size_t factor, Team& team) {
  kernels::assign(nullptr, state_.effects[factor]);
  state_.residual_squares = store_.response_squares +
                            kernels::dot(state_.coefficients, times_gram(state_.coefficients)) -
                            2 * kernels::dot(state_.coefficients, state_.response_products);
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
    kernels::add_column_products(own.covariate_sums.data(), state_.effects[k], state_.effect_products[k]);
  }
}

LaneVector Scan::times_gram(const LaneVector& x) const {
  LaneVector product(x.size());
  kernels::add_row_products(setting_->gram.entries().data(), x,
                            std::span(product).first(store_.coefficients));
  return product;
}

void Scan::draw_effects(std::size_t factor, const Stream& stream, Team& team) {
  put_back(release(factor, team), stream, team);
}

Scan::Released Scan::release(std::size_t factor, Team& team) {
  const std::vector<Block>& blocks = store_.factors[factor].blocks;
  Lanes* residuals = residuals_[factor].data();
  team.split(blocks.size(), store_.factors[factor].pass_nanoseconds, [&](std::size_t first, std::size_t end) {
    const std::size_t level = blocks[first].first_level;
    kernels::assign(setting_->latent ? &state_.latent_sums[factor][level] : nullptr,
                    {residuals + level, blocks[end - 1].end_level - level});
    store_.add_other_factors(factor, first, end, state_.effects, residuals);
    for (std::size_t b = first; b < end; ++b) {
      block_sums_[factor][b].effects.explained = kernels::level_residuals(
          store_.level_block(factor, blocks[b]), state_.coefficients.data(), state_.effects[factor].data(),
          residuals, &tier_squares_[factor][blocks[b].first_tier]);
    }
  });
  for (const BlockSums& sums : block_sums_[factor]) state_.residual_squares += sums.effects.explained;
  return {factor};
}

void Scan::draw_variance_marginally(const Released& released, LaneRandom& random) {
  const std::size_t factor = released.factor;
  update_variance_marginally(
      {store_.factors[factor].tiers, tier_squares_[factor].data(), state_.residual_squares}, priors()[factor],
      setting_->latent ? nullptr : &priors().back(), state_.variances[factor], state_.residual_variance,
      random);
}

/// W'(y − Wb − the effects of all factors but one)
LaneVector Scan::residual_products(std::size_t left_out) const {
  LaneVector products = times_gram(state_.coefficients);
  for (std::size_t i = 0; i < store_.coefficients; ++i) {
    products[i] = state_.response_products[i] - products[i];
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
      if (factor != left_out) products[i] -= state_.effect_products[factor][i];
    }
  }
  return products;
}

/// Adds `change_` to the coefficients. `products` are the residual products before the change.
void Scan::move_coefficients(const LaneVector& products) {
  state_.residual_squares += kernels::dot(change_, times_gram(change_)) - 2 * kernels::dot(change_, products);
  for (std::size_t i = 0; i < store_.coefficients; ++i) state_.coefficients[i] += change_[i];
}

/// Draws `change_` from N(M⁻¹ shift, σe² M⁻¹). `precision_` holds M − W'W, without the prior.
void Scan::draw_coefficient_change(LaneVector shift, std::size_t factor, const Stream& stream,
                                   LaneRandom& random) {
  const std::size_t p = store_.coefficients;
  const Matrix& prior = setting_->coefficient_precision;  // only where σe² is 1
  for (std::size_t i = 0; i < prior.rows(); ++i) {
    for (std::size_t j = 0; j < p; ++j) shift[i] -= prior(i, j) * state_.coefficients[j];
  }
  if (const auto& many = setting_->many) {
    const auto integrated = factor == kNone
                                ? std::nullopt
                                : std::optional<ManyCoefficients::IntegratedFactor>({factor, ratio(factor)});
    const auto stage =
        static_cast<std::uint32_t>(kStagesInScan / 2 + std::min(factor, store_.factors.size()));
    change_ = many->draw(integrated, std::move(shift), state_.residual_variance,
                         stream.with_stage(stream.stage + stage));
    return;
  }
  for (std::size_t i = 0; i < p; ++i) {
    for (std::size_t j = 0; j <= i; ++j)
      precision_[packed_index(i, j)] += store_.gram(i, j) + (prior.rows() > 0 ? prior(i, j) : 0);
  }
  factorise(precision_, p);
  for (std::size_t i = 0; i < p; ++i) {
    for (std::size_t j = 0; j < i; ++j) shift[i] -= precision_[packed_index(i, j)] * shift[j];
    shift[i] = shift[i] * precision_[packed_index(i, i)];
  }
  const Lanes spread = square_root(state_.residual_variance);
  for (std::size_t i = p; i-- > 0;) {
    Lanes rest = shift[i] + spread * random.normal();
    for (std::size_t j = i + 1; j < p; ++j) rest -= precision_[packed_index(j, i)] * change_[j];
    change_[i] = rest * precision_[packed_index(i, i)];
  }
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
  const kernels::EffectDraw draw{ratio(factor), state_.residual_variance, from_prior,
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

void Scan::draw_variances(LaneRandom& random) {
  check_finite();
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
      double& variance = state_.variances[factor][lane];
      variance = priors()[factor].update(variance, static_cast<double>(store_.factors[factor].levels()),
                                         state_.effect_squares[factor][lane], random[lane]);
    }
    if (setting_->latent) continue;
    double& variance = state_.residual_variance[lane];
    variance =
        priors().back().update(variance, store_.observations(), state_.residual_squares[lane], random[lane]);
  }
}

void Scan::check_finite() const {
  // The residual sum of squares is a difference of sums, so below this it is rounding error.
  const double resolution = setting_->latent ? -HUGE_VAL : 1e-12 * store_.response_squares;
  for (const double squares : state_.residual_squares.value) {
    if (squares > resolution && std::isfinite(squares)) continue;
    throw MethodError(
        "a chain broke down, because the effects fit the response almost exactly: the residual variance is "
        "below about 1e-12 of the total");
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
