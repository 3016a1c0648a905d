// A compressed bitmap of a level's occupied cells. Meeting it with the bitmap of a subset's columns finds the
// level's observations in the subset, 32 cells at a time.
#pragma once

#include <cstdint>
#include <span>

namespace crosshatch::kernels {

inline constexpr std::uint32_t kWordCells = 32;

/// The cells 32 × `index` + (each set bit). A cell with several observations appears in as many words.
struct CellWord {
  std::uint32_t bits;
  std::uint32_t index;
};

/// A cell's bit in its word.
inline std::uint32_t cell_bit(std::uint32_t cell) { return 1U << (cell % kWordCells); }

/// Whether any of the words' cells is in `mask`.
bool meets(std::span<const CellWord> words, const std::uint32_t* mask);

/// A level's observations, whose rows of `stride` values lie in the order of the words' bits.
struct LevelCells {
  std::span<const CellWord> words;
  const float* rows;
  std::size_t stride;
};

/// Lists the rows and the cells of those that are in `mask`, and returns their number.
std::size_t find_cells(const LevelCells& level, const std::uint32_t* mask, const float** rows,
                       std::uint32_t* cells);

/// out[i] = rows[i]'vector. The vector's size is a multiple of 8, and so many values must be readable and
/// finite.
void scattered_row_products(std::span<const float* const> rows, std::span<const double> vector, double* out);

/// out = Σ weights[i] rows[i], for an `out` of such a size.
void scattered_row_sum(std::span<const float* const> rows, const double* weights, std::span<double> out);

}  // namespace crosshatch::kernels
