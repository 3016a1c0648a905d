#include "engine/store/cell_index.h"

#include "engine/base/errors.h"
#include "engine/base/parallel.h"

namespace crosshatch {

CellIndex index_cells(Design& design, const DesignMatrix& matrix, const Store& store) {
  if (store.rows > UINT32_MAX) refuse("subset methods take fewer than 2^32 observations. Use collapsed.");
  const std::vector<Grouping>& groupings = design.groupings;
  LargeVector<std::uint32_t> positions(store.rows);
  CellIndex cells{.sides = {Adjacency(groupings[0], groupings[1], store.factors[0].blocks, positions),
                            Adjacency(groupings[1], groupings[0], store.factors[1].blocks, {})},
                  .is_full = store.rows == store.factors[0].levels() * store.factors[1].levels() &&
                             !store.has_repeated_cells(),
                  .stride = store.coefficients + 1};
  design.groupings.clear();

  cells.values.resize(store.rows * cells.stride + kLanes);
  std::fill(cells.values.end() - kLanes, cells.values.end(), 0);  // for the kernels to read
  parallel_ranges(design.table.batches(), kTaskRows / kBatchRows, [&](std::size_t first, std::size_t end) {
    DesignBatch batch;
    for (std::size_t index = first; index < end; ++index) {
      design.fill(matrix, index, batch);
      store.conditioning.shift_and_fit(matrix, *design.model.family, batch);
      store.conditioning.rotate(batch);
      for (std::size_t i = 0; i < batch.rows(); ++i) {
        float* row = &cells.values[positions[design.batch_starts[index] + i] * cells.stride];
        for (std::size_t j = 0; j < cells.stride; ++j) row[j] = static_cast<float>(batch.column(j)[i]);
      }
    }
  });
  return cells;
}

}  // namespace crosshatch
