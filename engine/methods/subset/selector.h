// Pigeonhole subsets: r rows and c columns drawn without replacement, with empty ones replaced until none is
// left.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/store/dataset.h"
#include "kernels/random.h"

namespace crosshatch {

/// Rows, then columns.
using BatchSize = std::array<std::uint32_t, 2>;

struct Subset {
  std::vector<const float*> values;                  // each observation's x and y, in the store
  std::array<std::vector<std::uint32_t>, 2> levels;  // its row and its column, numbered within the subset
};

const CellIndex& cells_of(const Dataset& data);

/// In a subset, before any empty row or column is replaced.
double expected_observations(const Dataset& data, BatchSize size);

class SubsetSelector {
 public:
  SubsetSelector(const Dataset& data, BatchSize size);

  /// Throws MethodError if the data are too sparse for the replacement to end.
  const Subset& select(Random& random);
  /// Chooses the rows and columns only. False if some are still empty after `rounds` of replacement.
  bool choose_levels(Random& random, std::size_t rounds);

 private:
  struct Side {
    const Adjacency* adjacency = nullptr;
    std::vector<std::uint32_t> chosen;
    std::vector<std::uint32_t> mask;
    std::vector<std::uint32_t> unchecked;  // places in `chosen` that may be empty
    std::vector<std::uint32_t> replaced;

    std::uint32_t draw_new(Random& random);
    void draw_all(Random& random);
    void keep_empty(const Side& other);
    void replace_empty(Random& random);
  };

  /// The subset's observations, row after row.
  struct Found {
    LargeVector<const float*> values;
    LargeVector<std::uint32_t> places;  // of their rows in the subset
    LargeVector<std::uint32_t> cells;   // their columns in the data
  };

  void collect_sparse();
  void deal_found(std::size_t count);
  void collect_full();

  const CellIndex& cells_;
  const std::vector<std::uint64_t>& row_counts_;
  std::array<Side, 2> sides_;
  std::vector<std::uint32_t> column_places_;
  Subset subset_;
  Found found_;
};

/// The user's subset size, or the default, capped by the data. Refuses a size that is too sparse, naming one
/// that works.
BatchSize choose_batch_size(const Dataset& data, std::optional<std::uint32_t> rows,
                            std::optional<std::uint32_t> columns);

}  // namespace crosshatch
