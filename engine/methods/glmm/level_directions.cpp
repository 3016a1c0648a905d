#include "engine/methods/glmm/level_directions.h"

#include <algorithm>
#include <cmath>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// Regresses every covariate on z within each level.
class LevelRegression {
 public:
  LevelRegression(const Dataset& data, std::size_t factor, std::size_t column)
      : slopes(data.rows->factors[factor].levels(), data.store.coefficients),
        rows_(*data.rows),
        factor_(factor),
        column_(column),
        p_(data.store.coefficients),
        residuals_(p_, kRows),
        squares_(p_, p_) {
    for (std::size_t level = 0; level < slopes.rows(); ++level) {
      fit(level);
      add_residuals(level);
    }
    flush();
  }

  /// The mean of the residuals' products.
  [[nodiscard]] Matrix mean_squares() const { return (1 / static_cast<double>(rows_.rows)) * squares_; }

  Matrix slopes;

 private:
  static constexpr std::size_t kRows = 128;

  [[nodiscard]] double z(std::uint64_t row) const { return rows_.value(factor_, factor_, row, column_); }
  [[nodiscard]] const float* x(std::uint64_t row) const { return rows_.covariates(factor_, row, 1).values; }
  [[nodiscard]] std::uint64_t start(std::size_t level) const { return rows_.factors[factor_].starts[level]; }

  void fit(std::size_t level) {
    const std::span<double> own = slopes.row(level);
    double length = 0;
    for (std::uint64_t row = start(level); row < start(level + 1); ++row) {
      length += z(row) * z(row);
      for (std::size_t j = 0; j < p_; ++j) own[j] += z(row) * x(row)[j];
    }
    for (double& slope : own) slope = length > 0 ? slope / length : 0;
  }

  void add_residuals(std::size_t level) {
    for (std::uint64_t row = start(level); row < start(level + 1); ++row) {
      for (std::size_t j = 0; j < p_; ++j) residuals_(j, held_) = x(row)[j] - slopes(level, j) * z(row);
      if (++held_ == kRows) flush();
    }
  }

  void flush() {
    for (std::size_t j = 0; j < p_; ++j) {
      for (std::size_t k = 0; k <= j; ++k)
        squares_(k, j) = squares_(j, k) +=
            kernels::dot(residuals_.row(j).first(held_), residuals_.row(k).first(held_));
    }
    held_ = 0;
  }

  const RowStore& rows_;
  std::size_t factor_;
  std::size_t column_;
  std::size_t p_;
  Matrix residuals_;
  std::size_t held_ = 0;
  Matrix squares_;
};

}  // namespace

LevelDirections find_level_directions(const Dataset& data, std::size_t factor, std::size_t column,
                                      const Matrix& prior_precision) {
  constexpr double kRounding = 1e-13;  // the square of a few times a float's error
  const LevelRegression regression(data, factor, column);
  const auto [values, vectors] = symmetric_eigen(regression.mean_squares());
  const std::size_t count = std::ranges::upper_bound(values, kRounding) - values.begin();
  if (count == 0) return {factor, column};
  Matrix basis(values.size(), count);
  for (std::size_t j = 0; j < values.size(); ++j)
    std::copy_n(vectors.row(j).begin(), count, basis.row(j).begin());

  const Matrix loadings = regression.slopes * basis;
  const std::optional<Matrix> root = cholesky(transpose(loadings) * loadings);
  if (!root) return {factor, column};
  basis = basis * transpose(inverse(*root));
  const auto [precisions, rotation] = symmetric_eigen(transpose(basis) * prior_precision * basis);
  basis = basis * rotation;
  return {factor, column, transpose(basis), precisions,
          (regression.slopes * basis).padded(round_up(count, kernels::kCovariateMultiple))};
}

}  // namespace crosshatch
