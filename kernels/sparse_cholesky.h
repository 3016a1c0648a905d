// Sparse Cholesky factors of eight matrices that share one pattern, with a matrix in each lane.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

/// Where a lower triangular factor has entries. They are numbered column after column, each from its diagonal
/// down.
struct TrianglePattern {
  struct RowEntry {
    std::uint32_t entry;
    std::uint32_t column_end;  // one past the last entry of its column
  };

  std::span<const std::uint32_t> column_starts;  // and one past the last
  std::span<const std::uint32_t> rows;           // by entry
  std::span<const std::uint32_t> row_starts;     // in `row_entries`
  std::span<const RowEntry> row_entries;         // those left of the diagonal, row after row
};

/// `value` times the weight of `tier` is part of an entry.
struct WeightedTerm {
  std::uint32_t entry;
  std::uint32_t tier;
  double value;
};

/// Sets each entry to its `base` less its terms.
void assemble(std::span<const double> base, std::span<const WeightedTerm> terms, const Lanes* weights,
              Lanes* entries);

/// Replaces the lower triangle of A by L, where LL' = A, with the diagonal inverted. No pivot falls below its
/// column's `floors`. `work` has room for a column.
void factorise(const TrianglePattern& pattern, const double* floors, Lanes* entries, Lanes* work);

/// x ← L⁻¹x and x ← L'⁻¹x, for the first `columns` columns. `x` has an element for every row, and the second
/// needs those beyond `columns` to be zero.
void solve_lower(const TrianglePattern& pattern, const Lanes* entries, std::size_t columns, Lanes* x);
void solve_upper(const TrianglePattern& pattern, const Lanes* entries, std::size_t columns, Lanes* x);

}  // namespace crosshatch::kernels
