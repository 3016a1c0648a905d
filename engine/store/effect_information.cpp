#include "engine/store/effect_information.h"

namespace crosshatch {

Matrix EffectInformation::matrix(std::size_t lane, const std::vector<std::size_t>& columns,
                                 const Matrix& directions, double observations) const {
  const std::size_t size = columns.size();
  const auto product = [&](std::size_t a, std::size_t b) { return products_[index(a, b)][lane]; };
  Matrix result(size + 1, size + 1);
  for (std::size_t a = 0; a < size; ++a) {
    const std::size_t j = columns[a];
    Matrix mixed(columns_, columns_);  // with its transpose, Σ P D_a P
    for (std::size_t l = 0; l < columns_; ++l) {
      const double weight = directions(a, l);
      if (weight == 0) continue;
      result(size, a) = result(a, size) += 2 * weight * sum(j, l)[lane];
      for (std::size_t k = 0; k < columns_; ++k) {
        for (std::size_t m = 0; m < columns_; ++m) mixed(k, m) += weight * product(index(j, k), index(l, m));
      }
    }
    for (std::size_t b = 0; b <= a; ++b) {
      for (std::size_t m = 0; m < columns_; ++m)
        result(a, b) += directions(b, m) * (mixed(columns[b], m) + mixed(m, columns[b]));
      result(b, a) = result(a, b);
    }
  }
  result(size, size) = 2 * observations;
  return result;
}

}  // namespace crosshatch
