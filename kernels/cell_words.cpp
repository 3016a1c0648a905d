#include "kernels/cell_words.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cell_words.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

// Whether a word meets the mask cannot be foreseen, so those that do are first marked without a branch.
std::size_t cells_of(const LevelCells& level, const std::uint32_t* mask, const float** rows,
                     std::uint32_t* cells) {
  constexpr std::size_t kWordsAtOnce = 64;
  std::uint32_t starts[kWordsAtOnce];  // of each word's observations
  const auto [words, values, stride] = level;
  std::size_t found = 0;
  std::uint32_t position = 0;
  for (std::size_t first = 0; first < words.size(); first += kWordsAtOnce) {
    const CellWord* some = &words[first];
    const std::size_t count = HWY_MIN(kWordsAtOnce, words.size() - first);
    std::uint64_t matches = 0;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      matches |= std::uint64_t{(some[k].bits & mask[some[k].index]) != 0} << k;
      starts[k] = position;
      position += std::popcount(some[k].bits);
    }
    for (; matches != 0; matches &= matches - 1) {
      const CellWord word = some[std::countr_zero(matches)];
      const std::size_t start = starts[std::countr_zero(matches)];
      for (std::uint32_t hits = word.bits & mask[word.index]; hits != 0; hits &= hits - 1, ++found) {
        const std::uint32_t earlier = word.bits & (~hits & (hits - 1));
        rows[found] = values + (start + std::popcount(earlier)) * stride;
        cells[found] = kWordCells * word.index + std::countr_zero(hits);
      }
    }
  }
  return found;
}

void scattered_products(std::span<const float* const> rows, std::span<const double> vector, double* out) {
  constexpr std::size_t kAhead = 24;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const float* row = rows[i];
    const float* later = rows[HWY_MIN(i + kAhead, rows.size() - 1)];
    __builtin_prefetch(later);
    __builtin_prefetch(later + vector.size() - 1);
    Wide sum = promote(row) * load(vector.data());
    for (std::size_t j = kLanes; j < vector.size(); j += kLanes)
      sum = mul_add(promote(row + j), load(&vector[j]), sum);
    *out++ = sum_of_lanes(sum);
  }
}

void scattered_sum(std::span<const float* const> rows, const double* weights, std::span<double> out) {
  for (std::size_t j = 0; j < out.size(); j += kLanes) {
    Wide even = splat(0);
    Wide odd = splat(0);
    std::size_t i = 0;
    for (; i + 1 < rows.size(); i += 2) {
      even = mul_add(splat(weights[i]), promote(rows[i] + j), even);
      odd = mul_add(splat(weights[i + 1]), promote(rows[i + 1] + j), odd);
    }
    if (i < rows.size()) even = mul_add(splat(weights[i]), promote(rows[i] + j), even);
    store(even + odd, &out[j]);
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(cells_of);
HWY_EXPORT(scattered_products);
HWY_EXPORT(scattered_sum);

// Several words share a branch, because it is the wrong guesses that cost.
bool meets(std::span<const CellWord> words, const std::uint32_t* mask) {
  constexpr std::size_t kAtOnce = 8;
  std::uint32_t hits = 0;
  for (; hits == 0 && words.size() >= kAtOnce; words = words.subspan(kAtOnce)) {
    for (const CellWord& word : words.first<kAtOnce>()) hits |= word.bits & mask[word.index];
  }
  if (hits != 0) return true;
  for (const CellWord& word : words) hits |= word.bits & mask[word.index];
  return hits != 0;
}

std::size_t find_cells(const LevelCells& level, const std::uint32_t* mask, const float** rows,
                       std::uint32_t* cells) {
  return HWY_DYNAMIC_DISPATCH(cells_of)(level, mask, rows, cells);
}

void scattered_row_products(std::span<const float* const> rows, std::span<const double> vector, double* out) {
  HWY_DYNAMIC_DISPATCH(scattered_products)(rows, vector, out);
}

void scattered_row_sum(std::span<const float* const> rows, const double* weights, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(scattered_sum)(rows, weights, out);
}

}  // namespace crosshatch::kernels
#endif
