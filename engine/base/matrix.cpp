#include "engine/base/matrix.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <mutex>

#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::size_t kSmallestBlocked = 16;  // Eigen works on smaller matrices in one piece

/// Eigen cuts large products into blocks that suit the processor's caches, and the blocks decide the
/// rounding. Fixed sizes give every node of a cluster the same draws.
void fix_block_sizes() {
  constexpr std::ptrdiff_t kFirstLevel = 32 << 10;
  constexpr std::ptrdiff_t kSecondLevel = 512 << 10;
  constexpr std::ptrdiff_t kThirdLevel = 8 << 20;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (Eigen::l1CacheSize() != kFirstLevel || Eigen::l2CacheSize() != kSecondLevel ||
      Eigen::l3CacheSize() != kThirdLevel)
    Eigen::setCpuCacheSizes(kFirstLevel, kSecondLevel, kThirdLevel);
}

// Eigen's default order is by columns, so these views are the transposes of our matrices.
Eigen::Map<const Eigen::MatrixXd> transposed(const Matrix& a) {
  // Work on small matrices reads the sizes too, so they are set before any of it.
  static std::once_flag first_use;
  std::call_once(first_use, fix_block_sizes);
  if (std::max(a.rows(), a.columns()) >= kSmallestBlocked) fix_block_sizes();
  return {a.entries().data(), static_cast<Eigen::Index>(a.columns()), static_cast<Eigen::Index>(a.rows())};
}

Matrix from_transposed(const Eigen::MatrixXd& a) {
  Matrix result(a.cols(), a.rows());
  std::copy_n(a.data(), a.size(), result.entries().begin());
  return result;
}

}  // namespace

Matrix Matrix::diagonal(const Vector& entries) {
  Matrix result(entries.size(), entries.size());
  for (std::size_t i = 0; i < entries.size(); ++i) result(i, i) = entries[i];
  return result;
}

Matrix Matrix::block(std::size_t first, std::size_t size) const {
  Matrix result(size, size);
  for (std::size_t i = 0; i < size; ++i)
    std::copy_n(row(first + i).begin() + first, size, result.row(i).begin());
  return result;
}

Matrix Matrix::padded(std::size_t columns) const {
  Matrix result(rows_, columns);
  for (std::size_t i = 0; i < rows_; ++i) std::ranges::copy(row(i), result.row(i).begin());
  return result;
}

void Matrix::add_outer(double scale, std::span<const double> a, std::span<const double> b) {
  for (std::size_t i = 0; i < rows_; ++i) {
    for (std::size_t j = 0; j < columns_; ++j) (*this)(i, j) += scale * a[i] * b[j];
  }
}

Matrix operator*(const Matrix& a, const Matrix& b) { return from_transposed(transposed(b) * transposed(a)); }

Vector operator*(const Matrix& a, const Vector& x) {
  Vector result(a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.columns(); ++j) result[i] += a(i, j) * x[j];
  }
  return result;
}

Matrix operator*(double scale, Matrix a) {
  for (double& entry : a.entries()) entry *= scale;
  return a;
}

Matrix operator+(Matrix a, const Matrix& b) {
  for (std::size_t i = 0; i < a.entries().size(); ++i) a.entries()[i] += b.entries()[i];
  return a;
}

Matrix transpose(const Matrix& a) { return from_transposed(transposed(a).transpose()); }

Matrix block_diagonal(const Matrix& a, const Matrix& b) {
  Matrix result(a.rows() + b.rows(), a.columns() + b.columns());
  for (std::size_t i = 0; i < a.rows(); ++i)
    std::copy_n(a.row(i).begin(), a.columns(), result.row(i).begin());
  for (std::size_t i = 0; i < b.rows(); ++i) {
    std::copy_n(b.row(i).begin(), b.columns(), result.row(a.rows() + i).begin() + a.columns());
  }
  return result;
}

Matrix inverse(const Matrix& a) {
  if (a.rows() == 0) return a;
  return from_transposed(Eigen::PartialPivLU<Eigen::MatrixXd>(transposed(a)).inverse());
}

Vector solve_symmetric(const Matrix& a, const Vector& x) {
  const Eigen::VectorXd solution = Eigen::LDLT<Eigen::MatrixXd>(transposed(a))
                                       .solve(Eigen::Map<const Eigen::VectorXd>(x.data(), std::ssize(x)));
  return {solution.begin(), solution.end()};
}

std::optional<Matrix> cholesky(const Matrix& a) {
  const Eigen::LLT<Eigen::MatrixXd> factors(transposed(a));
  if (factors.info() != Eigen::Success || !factors.matrixLLT().allFinite()) return std::nullopt;
  return from_transposed(factors.matrixU());
}

Matrix semidefinite_cholesky(const Matrix& a, const Vector& scales, double tolerance) {
  Matrix root(a.rows(), a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const double rest = a(i, j) - kernels::dot(root.row(i).first(j), root.row(j).first(j));
      if (j < i && root(j, j) > 0) root(i, j) = rest / root(j, j);
      if (j == i && rest > tolerance * scales[i]) root(i, i) = std::sqrt(rest);
    }
  }
  return root;
}

EigenSystem symmetric_eigen(const Matrix& a) {
  if (a.rows() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(transposed(a));
  return {{solver.eigenvalues().begin(), solver.eigenvalues().end()},
          transpose(from_transposed(solver.eigenvectors()))};
}

Matrix with_eigenvalues_above(const Matrix& a, double floor) {
  auto [values, vectors] = symmetric_eigen(a);
  for (double& value : values) value = std::max(value, floor);
  return vectors * Matrix::diagonal(values) * transpose(vectors);
}

}  // namespace crosshatch
