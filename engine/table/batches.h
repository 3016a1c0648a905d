// Tables are read in batches of rows. Sums are formed batch by batch and part by part, so they do not depend
// on the number of threads or on how a file was spelled.
#pragma once

#include <algorithm>
#include <cstdint>

namespace crosshatch {

inline constexpr std::size_t kBatchRows = 2048;
/// The rows that are worth a task of their own, when there is little to do for each.
inline constexpr std::size_t kTaskRows = 16 * kBatchRows;

/// Runs of whole batches, for work in which each run keeps a tally of its own for every level. They are few
/// enough that joining the tallies costs little.
class RowParts {
 public:
  RowParts(std::uint64_t rows, std::size_t levels)
      : rows_(rows),
        batches_((rows + kBatchRows - 1) / kBatchRows),
        count_(std::min(batches_, 2 * std::clamp<std::size_t>(rows / (16 * levels + kBatchRows), 1, 32))) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  /// Part `count()` starts at the end.
  [[nodiscard]] std::size_t first_batch(std::size_t part) const { return batches_ * part / count_; }
  [[nodiscard]] std::uint64_t first_row(std::size_t part) const {
    return std::min<std::uint64_t>(rows_, first_batch(part) * kBatchRows);
  }

 private:
  std::uint64_t rows_;
  std::size_t batches_;
  std::size_t count_;
};

}  // namespace crosshatch
