#include "engine/methods/subset/gradient.h"

#include "kernels/cell_words.h"

namespace crosshatch {

SubsetGradient::SubsetGradient(const Dataset& data, BatchSize size)
    : store(data.store),
      size_(size),
      selector_(data, size),
      padded_(round_up(cells_of(data).stride, kLanes)) {}

SubsetGradient::Score SubsetGradient::resample(const Stream& stream) {
  Random random(stream);
  subset_ = &selector_.select(random);
  prepare(stream);
  return Score(*this);
}

void SubsetGradient::find_residuals(const Vector& theta) {
  std::fill(padded_.begin(), padded_.end(), 0.0);
  for (std::size_t j = 0; j < store.coefficients; ++j) padded_[j] = -theta[j];
  padded_[store.coefficients] = 1;
  residuals.resize(subset_->values.size());
  kernels::scattered_row_products(subset_->values, padded_, residuals.data());
}

void SubsetGradient::finish(double weight, Vector& gradient) {
  const std::size_t p = store.coefficients;
  const double scale = store.observations() / static_cast<double>(residuals.size());
  kernels::scattered_row_sum(subset_->values, residuals.data(), padded_);
  for (std::size_t j = 0; j < p; ++j) gradient[j] = scale * weight * padded_[j];
  for (std::size_t k = 0; k < 2; ++k)
    gradient[p + k] *= static_cast<double>(store.factors[k].levels()) / size_[k];
  gradient[p + 2] *= scale;
}

}  // namespace crosshatch
