#include "engine/methods/subset/balanced_gradient.h"

#include <cmath>
#include <numeric>

#include "kernels/dense.h"

namespace crosshatch {

void BalancedGradient::evaluate(const Vector& theta, Vector& gradient) {
  const auto [rows, columns] = size();
  const double r = rows;
  const double c = columns;
  find_residuals(theta);
  row_means_.resize(rows);
  column_means_.assign(columns, 0);
  for (std::size_t i = 0; i < rows; ++i) {
    const double* row = &residuals[i * columns];
    row_means_[i] = std::reduce(row, row + columns) / c;
    for (std::size_t j = 0; j < columns; ++j) column_means_[j] += row[j] * (1 / r);
  }
  const double grand = std::reduce(row_means_.begin(), row_means_.end()) / r;
  for (double& mean : row_means_) mean -= grand;
  for (double& mean : column_means_) mean -= grand;

  const std::size_t p = store.coefficients;
  const double row_part = c * std::exp(theta[p]);
  const double column_part = r * std::exp(theta[p + 1]);
  const double noise = std::exp(theta[p + 2]);
  const std::array lambda{noise + row_part + column_part, noise + row_part, noise + column_part, noise};
  const std::array dimension{1.0, r - 1, c - 1, (r - 1) * (c - 1)};
  std::array squares{r * c * grand * grand, c * kernels::dot(row_means_, row_means_),
                     r * kernels::dot(column_means_, column_means_), kernels::dot(residuals, residuals)};
  squares[3] -= squares[0] + squares[1] + squares[2];
  std::array<double, 4> h{};
  for (std::size_t k = 0; k < 4; ++k) h[k] = (squares[k] / lambda[k] - dimension[k]) / (2 * lambda[k]);
  gradient[p] = row_part * (h[0] + h[1]);
  gradient[p + 1] = column_part * (h[0] + h[2]);
  gradient[p + 2] = noise * (h[0] + h[1] + h[2] + h[3]);

  const double column_shrinkage = 1 - noise / lambda[2];
  for (std::size_t i = 0; i < rows; ++i) {
    const double fitted = grand * (1 - noise / lambda[0]) + row_means_[i] * (1 - noise / lambda[1]);
    double* row = &residuals[i * columns];
    for (std::size_t j = 0; j < columns; ++j) row[j] -= fitted + column_means_[j] * column_shrinkage;
  }
  finish(1 / noise, gradient);
}

}  // namespace crosshatch
