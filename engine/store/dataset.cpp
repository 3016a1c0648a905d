#include "engine/store/dataset.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/store/identification.h"
#include "engine/store/nesting.h"
#include "engine/store/separation.h"
#include "engine/store/sums.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// What a level costs in a scan apart from its observations, counted in observations.
constexpr double kLevelCost = 60;
constexpr double kNanosecondsPerIndex = 0.4;

/// Cuts the levels into blocks of about equal work, and the blocks into tiers of equal count. The cuts
/// depend on the data alone, because sums are formed block by block.
void cut_into_blocks(Factor& factor, double observations, std::size_t coefficients) {
  const double work = observations + kLevelCost * static_cast<double>(factor.levels());
  // Each block has a partial Gram matrix in each chain, so many coefficients allow few blocks.
  const double affordable = std::max(2.0, 1e6 / static_cast<double>(packed_size(coefficients) + 1));
  const double blocks = 2 * std::ceil(std::min(std::sqrt(work) / 96, affordable / 2));
  double done = 0;
  double cuts = 1;
  Block block;
  for (std::uint32_t level = 0; level < factor.levels(); ++level) {
    const auto count = static_cast<double>(factor.counts[level]);
    if (level == block.first_level || factor.tiers.back().count != count)
      factor.tiers.push_back({level, 0, count});
    ++factor.tiers.back().size;
    done += count + kLevelCost;
    block.end_level = level + 1;
    block.end_tier = factor.tiers.size();
    const bool has_share = done >= work * cuts / blocks;
    if (has_share || block.end_level == factor.levels() ||
        block.end_level - block.first_level == kMaxBlockLevels) {
      factor.blocks.push_back(block);
      block = {.first_level = block.end_level, .first_tier = block.end_tier};
      cuts += has_share ? 1 : 0;
    }
  }
}

std::vector<kernels::ListedTier> by_size(const std::vector<kernels::Tier>& tiers) {
  std::vector<kernels::ListedTier> listed;
  for (std::uint32_t t = 0; t < tiers.size(); ++t) listed.push_back({t, tiers[t].size, tiers[t].count});
  std::ranges::stable_sort(listed, {}, &kernels::ListedTier::size);
  return listed;
}

void name_parameters(const DesignMatrix& matrix, Dataset& data) {
  const std::vector<std::size_t>& kept = data.store.conditioning.kept;
  Names& aliased = data.summary.aliased;
  Names coefficients;
  for (std::size_t j = data.model.family->traits.has_cutpoints ? 1 : 0; j < matrix.names().size(); ++j)
    (std::binary_search(kept.begin(), kept.end(), j) ? coefficients : aliased).push_back(matrix.names()[j]);
  data.layout = layout_of(data.model, coefficients);
  data.effects = data.model.effects();
  data.model.aliases = data.store.conditioning.aliases;
  if (!aliased.empty())
    data.summary.warnings.push_back(
        fmt::format("Dropped as aliased with earlier columns: {}.", join(aliased)));
}

/// A mean that only the effects can carry may go to any one factor, and chains do not cross between those
/// modes.
void warn_of_missing_intercept(double mean, Dataset& data) {
  const Store& store = data.store;
  constexpr double kMostStandardErrors = 5;
  std::size_t fewest = SIZE_MAX;
  for (const Factor& factor : store.factors) fewest = std::min(fewest, factor.levels());

  if (std::abs(mean) * std::sqrt(static_cast<double>(fewest)) < kMostStandardErrors) return;
  data.lacks_needed_intercept = true;
  data.summary.warnings.emplace_back(
      "The formula has no intercept, but the residuals' mean is far from zero. One factor's variance will "
      "absorb "
      "it, and the chains may not show that another could. Add an intercept.");
}

void check_memory(const Store& store, const DatasetOptions& options) {
  const auto factors = static_cast<double>(store.factors.size());
  const auto width = static_cast<double>(round_up(store.coefficients + 1, kLanes));
  double per_observation = 4 * factors + 2.5 * factors * (factors - 1);
  if (options.index_cells) per_observation += 4 * static_cast<double>(store.coefficients + 1) + 12;

  double bytes =
      per_observation * store.observations() + 16 * width * static_cast<double>(store.total_levels());
  for (const Factor& factor : store.factors)
    bytes += 8.0 * static_cast<double>(factor.tiers.size() * packed_size(store.coefficients));
  require_memory(bytes, options.memory_limit, "storing this model's data",
                 options.index_cells ? "The collapsed method needs much less."
                                     : "Use fewer rows, coefficients or factors.");
}

void link_factors(const Design& design, Store& store) {
  const std::size_t count = store.factors.size();
  for (std::size_t target = 0; target < count; ++target) {
    Factor& factor = store.factors[target];
    factor.patterns.resize(count);
    for (std::size_t source = 0; source < count; ++source) {
      if (source != target)
        factor.patterns[source] = Pattern(design.groupings[target], design.groupings[source], factor.blocks);
    }
    double indices = kLevelCost * static_cast<double>(factor.levels());
    for (const Pattern& pattern : factor.patterns) indices += static_cast<double>(pattern.size());
    factor.pass_nanoseconds =
        kNanosecondsPerIndex * indices + 0.5 * static_cast<double>(factor.tier_grams.size());
  }
}

void add_rows(const Design& design, const DesignMatrix& matrix, const DatasetOptions& options,
              Dataset& data) {
  const RowStore& rows = data.rows.emplace(build_row_store(design, matrix, data.store, options.memory_limit));
  if (rows.effect_columns > 0) warn_of_unidentified(data);
  warn_of_separation(design, matrix, data);
  warn_of_missing_intercept(rows.constant * (1 - kernels::dot(rows.column_means, rows.column_means)), data);
}

}  // namespace

const EffectBasis* Dataset::basis(std::size_t factor) const {
  if (rows) return &rows->factors[factor];
  return slopes ? &slopes->factors[factor] : nullptr;
}

std::size_t Dataset::effect_count() const {
  std::size_t count = 0;
  for (const EffectColumn& effect : effects) count += store.factors[effect.factor].levels();
  return count;
}

LevelValues Dataset::zero_effects() const {
  LevelValues values;
  for (const EffectColumn& effect : effects) values.emplace_back(store.factors[effect.factor].levels());
  return values;
}

Dataset build_dataset(Design design, const DatasetOptions& options) {
  Dataset data{
      .model = design.model, .summary = design.summary, .store = {.rows = design.summary.observations}};
  Store& store = data.store;
  const DesignMatrix matrix(design.model, design.table);
  if (matrix.names().size() >= store.rows)
    refuse("the model has {} coefficients but only {} observations.", matrix.names().size(), store.rows);
  store.conditioning = find_conditioning(design, matrix);
  store.coefficients = store.conditioning.kept.size();
  store.stride = round_up(store.coefficients, kernels::kCovariateMultiple);
  for (Grouping& grouping : design.groupings) {
    data.level_labels.push_back(std::move(grouping.labels));
    Factor& factor = store.factors.emplace_back(Factor{.counts = grouping.counts});
    cut_into_blocks(factor, store.observations(), store.coefficients);
    factor.tiers_by_size = by_size(factor.tiers);
  }
  name_parameters(matrix, data);
  store.nestings = find_nestings(design, data.summary.warnings);
  if (options.keep_sample) data.sample = sample_rows(design, matrix, data.layout);
  if (!design.model.family->traits.has_residual) {
    add_rows(design, matrix, options, data);
    return data;
  }
  if (needs_slope_store(design.model)) {
    data.slopes = build_slope_store(design, matrix, store, options.memory_limit);
    warn_of_unidentified(data);
  }
  if (design.model.has_slopes_or_weights()) {
    warn_of_missing_intercept(data.slopes->response_mean, data);
    return data;
  }
  check_memory(store, options);

  accumulate_sums(design, matrix, store);
  const Vector& sums = store.factors.front().response_sums;
  warn_of_missing_intercept(std::accumulate(sums.begin(), sums.end(), 0.0) / store.observations(), data);
  const bool needs_cells = options.index_cells && store.factors.size() == 2;
  if (!needs_cells) {
    design.table = {};
    design.used = RowFlags();
  }
  link_factors(design, store);
  if (needs_cells) data.cells = index_cells(design, matrix, store);
  return data;
}

}  // namespace crosshatch
