#include "engine/methods/exact/latent_response.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/methods/exact/cutpoints.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::size_t kBatch = 128;  // observations that stay in the first-level cache between kernels
constexpr std::size_t kMostChunks = 512;
constexpr std::uint32_t kLatentStage = kMaxGroupingFactors;

Vector cutpoints_of(const LaneVector& bounds, std::size_t lane) {
  Vector cutpoints;
  for (std::size_t k = 1; k + 1 < bounds.size(); ++k) cutpoints.push_back(bounds[k][lane]);
  return cutpoints;
}

}  // namespace

LatentResponse::LatentResponse(const Dataset& data, const LatentObservations& observations)
    : store_(data.store),
      has_intercept_(data.model.formula.fixed.intercept),
      observations_(observations),
      values_(store_.rows),
      chunk_size_(round_up(values_.size() / kMostChunks + 1, 8 * kBatch)) {
  // The logistic quantiles of the categories' shares, scaled to resemble normal ones.
  bounds_.emplace_back(-kernels::kOpenBound);
  double below = 0;
  for (std::size_t k = 0; k + 1 < observations.category_counts.size(); ++k) {
    const auto count = static_cast<double>(observations.category_counts[k]);
    if (below + count / 2 < store_.observations() / 2) anchor_ = k;
    below += count;
    bounds_.emplace_back(has_intercept_ ? 0.6 * std::log(below / (store_.observations() - below)) : 0);
  }
  bounds_.emplace_back(kernels::kOpenBound);
  chunks_.resize((values_.size() + chunk_size_ - 1) / chunk_size_);
}

CoefficientPrior LatentResponse::coefficient_prior(const Dataset& data) {
  const Store& store = data.store;
  const bool intercept = data.model.formula.fixed.intercept;
  std::vector<std::optional<Normal>> priors = chosen_priors(data);
  if (intercept && priors.front())
    refuse("the intercept of a {} model cannot have a ⟦coefficient_prior⟧.", data.model.options.family);
  for (std::size_t j = intercept ? 1 : 0; j < store.coefficients; ++j)
    priors[j] = priors[j].value_or(Normal{0, kCoefficientPriorSd / store.conditioning.column_spreads[j]});
  CoefficientPrior prior = working_prior(store, priors);
  // The other working columns are centred, so the working intercept is the one at the covariates' mean.
  const auto cutpoints = static_cast<double>(data.model.response_categories.size() - 1);
  if (intercept) prior.precision(0, 0) += cutpoints / (kCutpointPriorSd * kCutpointPriorSd);
  return prior;
}

template <class Body>
void LatentResponse::for_batches(Team& team, const Body& body) {
  team.split(chunks_.size(), 20 * store_.observations(), [&](std::size_t first_chunk, std::size_t end_chunk) {
    for (std::size_t chunk = first_chunk; chunk < end_chunk; ++chunk) {
      ChunkSums& sums = chunks_[chunk];
      sums.terms.assign(bounds_.size() - 1, {});
      sums.products.assign(store_.stride, {});
      const std::size_t end = std::min(values_.size(), (chunk + 1) * chunk_size_);
      for (std::size_t first = chunk * chunk_size_; first < end; first += kBatch) {
        body(first, std::span(values_).subspan(first, std::min(kBatch, end - first)), sums);
      }
    }
  });
}

void LatentResponse::predict(const ScanState& state, std::size_t first, std::span<Lanes> out) const {
  for (std::size_t i = 0; i < out.size(); ++i) {
    Lanes sum = observations_.offsets[first + i];
    for (std::size_t k = 0; k < state.effects.size(); ++k)
      sum += state.effects[k][observations_.levels[k][first + i]];
    out[i] = sum;
  }
  kernels::add_row_products(observations_.covariates.data() + first * store_.stride, state.coefficients, out);
}

LatentResponse::Terms LatentResponse::category_terms(const LaneVector& bounds, const ScanState* predict_from,
                                                     Team& team) {
  for_batches(team, [&](std::size_t first, std::span<Lanes> values, ChunkSums& sums) {
    if (predict_from != nullptr) predict(*predict_from, first, values);
    kernels::add_category_terms(&observations_.categories[first], bounds.data(), values, sums.terms.data());
  });
  Terms total(bounds.size() - 1);
  for (const ChunkSums& chunk : chunks_) {
    for (std::size_t k = 0; k < total.size(); ++k) total[k] += chunk.terms[k];
  }
  return total;
}

void LatentResponse::update_cutpoints(const ScanState& state, LaneRandom& random, Team& team,
                                      bool always_accept) {
  const Lanes& centre = state.coefficients[0];
  const Terms old_terms = category_terms(bounds_, &state, team);
  std::vector<CutpointExpansion> old;
  LaneVector proposal = bounds_;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    old.emplace_back(cutpoints_of(bounds_, lane), anchor_, centre[lane], old_terms, lane);
    const Vector cutpoints = old.back().propose(random[lane]);
    for (std::size_t k = 0; k < cutpoints.size(); ++k) proposal[k + 1][lane] = cutpoints[k];
  }
  if (always_accept) {
    bounds_ = proposal;
    return;
  }
  const Terms new_terms = category_terms(proposal, nullptr, team);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const CutpointExpansion proposed(cutpoints_of(proposal, lane), anchor_, centre[lane], new_terms, lane);
    if (!(std::log(random[lane].uniform()) <
          proposed.log_flow_to(old[lane]) - old[lane].log_flow_to(proposed)))
      continue;
    for (std::size_t k = 0; k < bounds_.size(); ++k) bounds_[k][lane] = proposal[k][lane];
  }
}

/// Takes the cutpoints' mean off them and off the intercept, which changes no probability, and returns it.
Lanes LatentResponse::centre_cutpoints(ScanState& state) {
  const std::span<Lanes> cutpoints = std::span(bounds_).subspan(1, bounds_.size() - 2);
  Lanes mean;
  for (const Lanes& cutpoint : cutpoints) mean += cutpoint / static_cast<double>(cutpoints.size());
  for (Lanes& cutpoint : cutpoints) cutpoint -= mean;
  state.coefficients[0] -= mean;
  return mean;
}

void LatentResponse::update(ScanState& state, const Stream& stream, LaneRandom& random, Team& team,
                            bool settling) {
  if (has_intercept_) update_cutpoints(state, random, team, settling);
  const LaneVector bounds = bounds_;  // these match the predictors in `values_`
  const Lanes shift = has_intercept_ ? centre_cutpoints(state) : Lanes();

  for_batches(team, [&](std::size_t first, std::span<Lanes> values, ChunkSums& sums) {
    if (!has_intercept_) predict(state, first, values);
    kernels::draw_truncated_normals(&observations_.categories[first], bounds.data(),
                                    stream.with_stage(kLatentStage), static_cast<std::uint32_t>(first),
                                    values);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] -= shift + observations_.offsets[first + i];
    kernels::add_column_products(observations_.covariates.data() + first * store_.stride, values,
                                 sums.products);
  });
  state.response_products.assign(store_.stride, {});
  for (const ChunkSums& chunk : chunks_) {
    for (std::size_t j = 0; j < store_.coefficients; ++j) state.response_products[j] += chunk.products[j];
  }
  for (std::size_t k = 0; k < store_.factors.size(); ++k) {
    const std::vector<Block>& blocks = store_.factors[k].blocks;
    Lanes* sums = state.latent_sums[k].data();
    team.split(blocks.size(), 2 * store_.observations(), [&](std::size_t first, std::size_t end) {
      std::fill(sums + blocks[first].first_level, sums + blocks[end - 1].end_level, Lanes());
      observations_.patterns[k].add_sums(first, end, values_.data(), -1, sums);
    });
  }
}

}  // namespace crosshatch
