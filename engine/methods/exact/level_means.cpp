#include "engine/methods/exact/level_means.h"

#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

constexpr std::size_t kLevelsInTask = 2048;

/// Eight covariates at a time take the lanes of a pattern pass.
void subtract_means(const Store& store, std::size_t factor, std::size_t first_column, LevelMeans& out) {
  const std::size_t stride = store.stride;
  const std::size_t count = std::min(kLanes, stride - first_column);
  LargeVector<Lanes> means(store.factors[factor].levels());
  parallel_ranges(means.size(), kLevelsInTask, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i)
      std::copy_n(&out.means[i * stride + first_column], count, &means[i][0]);
  });
  const Factor& other = store.factors[1 - factor];
  LargeVector<Lanes> sums(other.levels());
  WholeTeam().split(other.blocks.size(), other.pass_nanoseconds, [&](std::size_t first, std::size_t end) {
    other.patterns[factor].add_sums(first, end, means.data(), 1, sums.data());
    for (std::size_t j = other.blocks[first].first_level; j < other.blocks[end - 1].end_level; ++j) {
      for (std::size_t lane = 0, at = j * stride + first_column; lane < count; ++lane, ++at)
        out.deviations[at] = other.covariate_sums[at] - sums[j][lane];
    }
  });
}

}  // namespace

LevelMeans::LevelMeans(const Store& store, std::size_t factor)
    : means(store.factors[factor].covariate_sums.size()),
      deviations(store.factors[1 - factor].covariate_sums.size()),
      between(store.stride, store.stride),
      mean_squares(store.stride, store.stride),
      response_products(store.response_products) {
  const Factor& own = store.factors[factor];
  const std::size_t p = store.coefficients;
  std::vector<Vector> explained(own.blocks.size());  // Σ m_i t_i
  parallel_for(own.blocks.size(), [&](std::size_t b) {
    Vector sums(store.stride);
    for (std::size_t i = own.blocks[b].first_level; i < own.blocks[b].end_level; ++i) {
      for (std::size_t j = 0, at = i * store.stride; j < store.stride; ++j, ++at) {
        means[at] = own.covariate_sums[at] / static_cast<double>(own.counts[i]);
        sums[j] += means[at] * own.response_sums[i];
      }
    }
    explained[b] = std::move(sums);
  });
  for (const Vector& sums : explained) {
    for (std::size_t j = 0; j < p; ++j) response_products[j] -= sums[j];
  }
  const double* gram = own.tier_grams.data();
  for (const kernels::Tier& tier : own.tiers) {
    for (std::size_t i = 0; i < p; ++i) {
      for (std::size_t j = 0; j <= i; ++j, ++gram) {
        between(j, i) = between(i, j) += *gram / tier.count;
        mean_squares(j, i) = mean_squares(i, j) += *gram / (tier.count * tier.count);
      }
    }
  }
  for (std::size_t first = 0; first < p; first += kLanes) subtract_means(store, factor, first, *this);
}

std::shared_ptr<const std::array<LevelMeans, 2>> level_means_of(const Store& store) {
  return std::make_shared<std::array<LevelMeans, 2>>(std::array{LevelMeans(store, 0), LevelMeans(store, 1)});
}

}  // namespace crosshatch
