#include "tests/support/dense_model.h"

#include <algorithm>
#include <cmath>

#include "kernels/random.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

/// L⁻¹ [X y] and the log determinant of L, where LL' is the covariance.
std::pair<Matrix, double> whiten(const DenseModel& model, const Vector& variances) {
  const Matrix root = cholesky(model.covariance(variances)).value_or(Matrix());
  const std::size_t p = model.x.columns();
  Matrix whitened(model.y.size(), p + 1);
  double log_determinant = 0;
  for (std::size_t i = 0; i < root.rows(); ++i) {
    log_determinant += std::log(root(i, i));
    for (std::size_t j = 0; j <= p; ++j) {
      double rest = j < p ? model.x(i, j) : model.y[i];
      for (std::size_t k = 0; k < i; ++k) rest -= root(i, k) * whitened(k, j);
      whitened(i, j) = rest / root(i, i);
    }
  }
  return {transpose(whitened) * whitened, log_determinant};
}

double squared_error(const Matrix& products, Vector b) {
  b.push_back(-1);
  const Vector mapped = products * b;
  double sum = 0;
  for (std::size_t j = 0; j < b.size(); ++j) sum += b[j] * mapped[j];
  return sum;
}

}  // namespace

std::vector<std::vector<std::uint32_t>> random_levels(std::uint32_t count,
                                                      const std::vector<std::uint32_t>& sizes,
                                                      std::uint64_t seed) {
  Random random(Stream{.seed = seed});
  std::vector<std::vector<std::uint32_t>> levels;
  for (const std::uint32_t size : sizes) {
    std::vector<std::uint32_t>& factor = levels.emplace_back();
    for (std::uint32_t i = 0; i < count; ++i) {
      factor.push_back(i < size ? i : random.below(size));
      std::swap(factor.back(), factor[random.below(i + 1)]);
    }
  }
  return levels;
}

DenseModel DenseModel::simulate(std::vector<std::vector<std::uint32_t>> levels, const Vector& variances,
                                std::uint64_t seed) {
  Random random(Stream{.seed = seed, .stage = 1});
  const std::size_t n = levels.front().size();
  DenseModel model{Vector(n), Matrix(n, 2), std::move(levels)};
  for (std::size_t i = 0; i < n; ++i) {
    model.x(i, 0) = 1;
    model.x(i, 1) = 2 + random.normal();
    model.y[i] = 1 + 0.5 * model.x(i, 1) + std::sqrt(variances.back()) * random.normal();
  }
  for (std::size_t k = 0; k < model.levels.size(); ++k) {
    Vector effects(1 + *std::max_element(model.levels[k].begin(), model.levels[k].end()));
    for (double& effect : effects) effect = std::sqrt(variances[k]) * random.normal();
    for (std::size_t i = 0; i < n; ++i) model.y[i] += effects[model.levels[k][i]];
  }
  return model;
}

Table DenseModel::table() const {
  Table result{.rows = y.size()};
  result.columns.push_back(number_column("y", y));
  result.columns.push_back(number_column("x", transpose(x).row(1)));
  for (std::size_t k = 0; k < levels.size(); ++k) {
    Names labels;
    for (const std::uint32_t level : levels[k]) labels.push_back(std::to_string(level));
    result.columns.push_back(text_column("g" + std::to_string(k), labels));
  }
  return result;
}

ModelOptions DenseModel::model() const {
  ModelOptions options{.formula = "y ~ x"};
  for (std::size_t k = 0; k < levels.size(); ++k) options.formula += " + (1|g" + std::to_string(k) + ")";
  return options;
}

Matrix DenseModel::covariance(const Vector& variances) const {
  Matrix result = Matrix::diagonal(Vector(y.size(), variances.back()));
  for (std::size_t k = 0; k < levels.size(); ++k) {
    for (std::size_t i = 0; i < y.size(); ++i) {
      for (std::size_t j = 0; j < y.size(); ++j)
        result(i, j) += levels[k][i] == levels[k][j] ? variances[k] : 0;
    }
  }
  return result;
}

double DenseModel::log_likelihood(const Vector& b, const Vector& variances) const {
  const auto [products, log_determinant] = whiten(*this, variances);
  return -log_determinant - squared_error(products, b) / 2;
}

DenseModel::Marginal DenseModel::marginal(const Vector& variances) const {
  const auto [products, log_determinant] = whiten(*this, variances);
  const Matrix b_covariance = inverse(products.block(0, 2));
  const Vector b = b_covariance * Vector{products(2, 0), products(2, 1)};
  const double determinant = products(0, 0) * products(1, 1) - products(0, 1) * products(1, 0);
  return {-log_determinant - (std::log(determinant) + squared_error(products, b)) / 2, b, b_covariance};
}

std::vector<std::vector<std::uint32_t>> weak_levels(std::uint32_t count,
                                                    const std::vector<std::uint32_t>& sizes,
                                                    std::uint32_t parts, std::uint32_t strays,
                                                    std::uint64_t seed) {
  std::vector<std::vector<std::uint32_t>> levels(sizes.size());
  for (std::uint32_t part = 0; part < parts; ++part) {
    const auto own = random_levels(count / parts, sizes, seed * parts + part);
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      for (const std::uint32_t level : own[k]) levels[k].push_back(part * sizes[k] + level);
    }
  }
  for (std::uint32_t stray = 0; stray < strays; ++stray) {
    for (std::size_t k = 0; k < sizes.size(); ++k)
      levels[k].push_back((stray + (k > 0 ? 1 : 0)) % parts * sizes[k]);
  }
  return levels;
}

}  // namespace crosshatch::testing
