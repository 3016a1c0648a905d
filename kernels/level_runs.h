// Work on rows that are sorted by level, so that each level's rows form a run.
#pragma once

#include <algorithm>

#include "kernels/row_products.h"

namespace crosshatch::kernels {

/// Consecutive levels, as far as their rows lie in one stretch. The rows' arrays begin at that stretch.
struct Runs {
  std::span<const std::uint64_t> starts;  // of the levels, and their end
  std::uint64_t first_row;
  RowColumns z;  // of the stretch

  [[nodiscard]] std::size_t levels() const { return starts.size() - 1; }
  /// Where in the stretch a level begins, and the one before it ends.
  [[nodiscard]] std::size_t start(std::size_t level) const {
    return std::clamp(starts[level], first_row, first_row + z.rows) - first_row;
  }
};

/// For each level Σℓ, the vector G = Σ gz, and the lower triangle of the square matrix H = Σ hzz'.
struct LevelSums {
  Lanes* log_likelihoods;
  Lanes* slopes;
  Lanes* curvatures;

  [[nodiscard]] LevelSums from(std::size_t level, std::size_t columns) const {
    return {log_likelihoods + level, slopes + level * columns, curvatures + level * columns * columns};
  }
};

/// out = base + z' times the effects of each row's level.
void add_run_effects(const Runs& runs, PackedLanes effects, PackedLanes base, PackedLanes out);

/// Adds Σ z × value to each level's sums.
void add_run_sums(const Runs& runs, PackedLanes values, Lanes* sums);
/// Adds the lower triangle of Σ zz' × value to each level's square matrix. The rows must have columns.
void add_run_squares(const Runs& runs, PackedLanes values, Lanes* sums);

/// Replaces `kept` by `proposed` in the lanes where the level's `verdicts` are negative.
void choose_runs(const Runs& runs, PackedLanes verdicts, PackedLanes proposed, PackedLanes kept);

}  // namespace crosshatch::kernels
