#include "engine/store/store.h"

#include <algorithm>

namespace crosshatch {

void Store::set_products(const Vector& products) {
  gram = Matrix(coefficients, coefficients);
  response_products.resize(coefficients);
  for (std::size_t i = 0; i < coefficients; ++i) {
    for (std::size_t j = 0; j <= i; ++j) gram(i, j) = gram(j, i) = products[packed_index(i, j)];
    response_products[i] = products[packed_index(coefficients, i)];
  }
  response_squares = products.back();
}

std::size_t Store::total_levels() const {
  std::size_t total = 0;
  for (const Factor& factor : factors) total += factor.levels();
  return total;
}

std::size_t Store::largest_factor() const {
  return std::ranges::max_element(factors, {}, &Factor::levels) - factors.begin();
}

LevelValues Store::zero_level_values() const {
  LevelValues values;
  for (const Factor& factor : factors) values.emplace_back(factor.levels());
  return values;
}

kernels::LevelBlock Store::level_block(std::size_t factor, const Block& block) const {
  const Factor& own = factors[factor];
  return {std::span(own.tiers).subspan(block.first_tier, block.end_tier - block.first_tier),
          own.response_sums.data(), own.covariate_sums.data(), stride};
}

void Store::add_other_factors(std::size_t factor, std::size_t first_block, std::size_t end_block,
                              const LevelValues& values, Lanes* sums) const {
  for (std::size_t other = 0; other < factors.size(); ++other) {
    if (other != factor)
      factors[factor].patterns[other].add_sums(first_block, end_block, values[other].data(), 1, sums);
  }
}

void Store::add_other_factors(std::size_t factor, std::size_t first_block, std::size_t end_block,
                              const GridValues& values, Lanes* sums) const {
  for (std::size_t other = 0; other < factors.size(); ++other) {
    if (other != factor)
      factors[factor].patterns[other].add_sums(first_block, end_block, values[other].data(),
                                               kernels::kGridStep, sums);
  }
}

}  // namespace crosshatch
