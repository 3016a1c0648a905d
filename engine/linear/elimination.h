// The order in which to eliminate the unknowns of a sparse symmetric system, and the entries that this fills
// in.
#pragma once

#include <optional>
#include <vector>

#include "kernels/sparse_cholesky.h"

namespace crosshatch {

/// For each unknown, the others that it is tied to.
using Graph = std::vector<std::vector<std::uint32_t>>;

struct Elimination {
  std::vector<std::uint32_t> places;  // of each unknown in the order
  std::vector<std::uint32_t> column_starts;
  std::vector<std::uint32_t> rows;
  std::vector<std::uint32_t> row_starts;
  std::vector<kernels::TrianglePattern::RowEntry> row_entries;
  double operations = 0;  // multiplications in a factorisation

  [[nodiscard]] std::size_t size() const { return places.size(); }
  [[nodiscard]] kernels::TrianglePattern pattern() const {
    return {column_starts, rows, row_starts, row_entries};
  }
};

/// By approximate minimum degree. `dense` more unknowns, tied to all, stay at the end. Gives nothing if a
/// factorisation would take more than `most_operations`.
std::optional<Elimination> plan_elimination(const Graph& graph, std::size_t dense, double most_operations);

}  // namespace crosshatch
