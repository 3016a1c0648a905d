#include "engine/store/sums.h"

#include "engine/base/parallel.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

struct WorkingBatch {
  DesignBatch columns;
  Vector rows;      // x and then y, padded with zeros
  Vector products;  // [x y]'[x y], packed
};

std::size_t row_width(const Store& store) { return round_up(store.coefficients + 1, kLanes); }

void finish_factor(const Vector& sums, const Store& store, Factor& factor) {
  const std::size_t p = store.coefficients;
  factor.response_sums.resize(factor.levels());
  factor.covariate_sums.resize(factor.levels() * store.stride);
  factor.tier_grams.resize(factor.tiers.size() * packed_size(p));
  double* gram = factor.tier_grams.data();
  for (const kernels::Tier& tier : factor.tiers) {
    for (std::size_t level = tier.first; level < tier.first + tier.size; ++level) {
      const double* row = &sums[level * row_width(store)];
      std::copy_n(row, p, factor.covariate_sums.data() + level * store.stride);
      factor.response_sums[level] = row[p];
      for (std::size_t i = 0; i < p; ++i)
        kernels::add_scaled(row[i], {row, i + 1}, {gram + packed_index(i, 0), i + 1});
    }
    gram += packed_size(p);
  }
}

}  // namespace

void accumulate_sums(const Design& design, const DesignMatrix& matrix,
                     const LargeVector<std::uint64_t>& cell_positions, Dataset& data) {
  Store& store = data.store;
  const std::size_t p = store.coefficients;
  const std::size_t width = row_width(store);
  // Rotating a row takes p² operations. Unless the rows are kept, their sums can be rotated instead, and W'W
  // is known.
  const bool rotate_sums = store.has_many_coefficients() && !data.cells;
  const auto transform = [&](std::size_t index, WorkingBatch& batch) {
    const std::uint64_t first = design.batch_starts[index];
    DesignBatch& columns = batch.columns;
    design.fill(matrix, index, columns);

    store.conditioning.shift_and_fit(matrix, *design.model.family, columns);
    if (!rotate_sums) store.conditioning.rotate(columns);
    batch.rows.resize(columns.rows() * width);
    batch.products.clear();
    for (std::size_t j = 0; j <= p; ++j) {
      const std::span<const double> column = columns.column(j);
      for (std::size_t i = 0; i < column.size(); ++i) batch.rows[i * width + j] = column[i];
      if (rotate_sums && j < p) continue;
      for (std::size_t k = 0; k <= j; ++k) batch.products.push_back(kernels::dot(column, columns.column(k)));
    }

    for (std::size_t i = 0; data.cells && i < columns.rows(); ++i) {
      std::copy_n(&batch.rows[i * width], width, &data.cells->values[cell_positions[first + i] * width]);
    }
  };

  Vector products(packed_size(p + 1));
  std::vector<Vector> level_sums;
  for (const Factor& factor : store.factors) level_sums.emplace_back(factor.levels() * width);
  map_in_order<WorkingBatch>(
      design.table.batches(), transform, [&](std::size_t index, const WorkingBatch& batch) {
        kernels::add_scaled(1, batch.products, std::span(products).last(batch.products.size()));
        for (std::size_t k = 0; k < level_sums.size(); ++k) {
          const std::uint32_t* levels = design.groupings[k].levels.data() + design.batch_starts[index];
          kernels::add_rows_by_index(batch.rows.data(), width, {levels, batch.columns.rows()},
                                     level_sums[k].data());
        }
      });

  if (rotate_sums) {
    for (std::size_t j = 0; j < p; ++j) products[packed_index(j, j)] = store.observations();
    store.conditioning.rotate(std::span(products).subspan(packed_index(p, 0), p));
    parallel_for(level_sums.size(), [&](std::size_t k) {
      for (std::size_t first = 0; first < level_sums[k].size(); first += width)
        store.conditioning.rotate(std::span(level_sums[k]).subspan(first, p));
    });
  }
  store.set_products(products);
  parallel_for(level_sums.size(),
               [&](std::size_t k) { finish_factor(level_sums[k], store, store.factors[k]); });
}

}  // namespace crosshatch
