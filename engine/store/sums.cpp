#include "engine/store/sums.h"

#include "engine/base/parallel.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// Over some of the rows.
struct RowSums {
  Vector products;                             // [x y]'[x y], packed
  std::vector<LargeVector<double>> of_levels;  // by factor: x and then y, in rows of `row_width`
  DesignBatch batch;
};

std::size_t row_width(const Store& store) { return round_up(store.coefficients + 1, kLanes); }

/// Rotating a row takes p² operations. The rows' sums can be rotated instead, and W'W is known.
bool rotates_sums(const Store& store) { return store.has_many_coefficients(); }

void add_batch(const Design& design, const Store& store, std::uint64_t first_row, RowSums& sums) {
  constexpr std::size_t kRowsAtOnce = 128;
  const std::size_t p = store.coefficients;
  const std::size_t width = row_width(store);
  DesignBatch& batch = sums.batch;
  if (!rotates_sums(store)) store.conditioning.rotate(batch);
  for (std::size_t j = rotates_sums(store) ? p : 0; j <= p; ++j) {
    for (std::size_t k = 0; k <= j; ++k)
      sums.products[packed_index(j, k)] += kernels::dot(batch.column(j), batch.column(k));
  }
  LargeVector<double> rows(kRowsAtOnce * width);
  std::vector<const double*> columns(p + 1);
  for (std::size_t first = 0; first < batch.rows(); first += kRowsAtOnce) {
    const std::size_t count = std::min(kRowsAtOnce, batch.rows() - first);
    for (std::size_t j = 0; j <= p; ++j) columns[j] = &batch.column(j)[first];
    kernels::columns_to_rows(columns, count, width, rows.data());
    for (std::size_t k = 0; k < sums.of_levels.size(); ++k)
      kernels::add_rows_by_index(rows.data(), width, {&design.groupings[k].levels[first_row + first], count},
                                 sums.of_levels[k].data());
  }
}

void join_sums(RowSums& part, RowSums& total) {
  constexpr std::size_t kValuesInTask = 1U << 14U;
  if (total.products.empty()) return std::swap(part, total);
  kernels::add_scaled(1, part.products, total.products);
  for (std::size_t k = 0; k < total.of_levels.size(); ++k) {
    parallel_ranges(total.of_levels[k].size(), kValuesInTask, [&](std::size_t first, std::size_t end) {
      kernels::add_scaled(1, {&part.of_levels[k][first], end - first},
                          {&total.of_levels[k][first], end - first});
    });
  }
}

RowSums sum_rows(const Design& design, const DesignMatrix& matrix, const Store& store) {
  constexpr std::size_t kMostBytesOfParts = 1U << 30U;
  const RowParts parts(design.table.rows, store.total_levels());
  const auto sum_part = [&](std::size_t part, RowSums& sums) {
    sums.products.assign(packed_size(store.coefficients + 1), 0);
    sums.of_levels.resize(store.factors.size());
    for (std::size_t k = 0; k < store.factors.size(); ++k)
      sums.of_levels[k].assign(store.factors[k].levels() * row_width(store), 0);
    for (std::size_t index = parts.first_batch(part); index < parts.first_batch(part + 1); ++index) {
      stop_if_abandoned();
      design.fill(matrix, index, sums.batch);
      store.conditioning.shift_and_fit(matrix, *design.model.family, sums.batch);
      add_batch(design, store, design.batch_starts[index], sums);
    }
  };
  const std::size_t affordable =
      kMostBytesOfParts / (store.total_levels() * row_width(store) * sizeof(double));
  RowSums total;
  map_in_order<RowSums>(
      parts.count(), sum_part, [&](std::size_t, RowSums& part) { join_sums(part, total); },
      std::clamp<std::size_t>(affordable, 2, current_threads() + 1));
  return total;
}

void finish_block(const Store& store, const Block& block, LargeVector<double>& sums, Factor& factor) {
  const std::size_t p = store.coefficients;
  for (std::size_t t = block.first_tier; t < block.end_tier; ++t) {
    const kernels::Tier& tier = factor.tiers[t];
    double* gram = factor.tier_grams.data() + t * packed_size(p);
    for (std::size_t level = tier.first; level < tier.first + tier.size; ++level) {
      double* row = &sums[level * row_width(store)];
      if (rotates_sums(store)) store.conditioning.rotate({row, p});
      std::copy_n(row, p, factor.covariate_sums.data() + level * store.stride);
      factor.response_sums[level] = row[p];
      for (std::size_t i = 0; i < p; ++i) {
        for (std::size_t j = 0; j <= i; ++j) gram[packed_index(i, j)] += row[i] * row[j];
      }
    }
  }
}

}  // namespace

void accumulate_sums(const Design& design, const DesignMatrix& matrix, Store& store) {
  const std::size_t p = store.coefficients;
  RowSums sums = sum_rows(design, matrix, store);
  if (rotates_sums(store)) {
    for (std::size_t j = 0; j < p; ++j) sums.products[packed_index(j, j)] = store.observations();
    store.conditioning.rotate(std::span(sums.products).subspan(packed_index(p, 0), p));
  }
  store.set_products(sums.products);
  for (std::size_t k = 0; k < store.factors.size(); ++k) {
    Factor& factor = store.factors[k];
    factor.response_sums.resize(factor.levels());
    factor.covariate_sums.resize(factor.levels() * store.stride);
    factor.tier_grams.resize(factor.tiers.size() * packed_size(p));
    parallel_for(factor.blocks.size(),
                 [&](std::size_t b) { finish_block(store, factor.blocks[b], sums.of_levels[k], factor); });
  }
}

}  // namespace crosshatch
