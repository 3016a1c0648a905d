// Small dense matrices. The algebra is Eigen's, kept out of this header so that it is compiled once.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace crosshatch {

using Vector = std::vector<double>;

class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}
  static Matrix diagonal(const Vector& entries);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  double& operator()(std::size_t i, std::size_t j) { return entries_[i * columns_ + j]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[i * columns_ + j]; }
  /// Row after row.
  std::span<double> entries() { return entries_; }
  [[nodiscard]] std::span<const double> entries() const { return entries_; }
  std::span<double> row(std::size_t i) { return entries().subspan(i * columns_, columns_); }
  [[nodiscard]] std::span<const double> row(std::size_t i) const {
    return entries().subspan(i * columns_, columns_);
  }

  /// The square block on the diagonal that starts at (first, first).
  [[nodiscard]] Matrix block(std::size_t first, std::size_t size) const;
  /// With zero columns added, to make `columns`.
  [[nodiscard]] Matrix padded(std::size_t columns) const;
  /// Adds scale × a b'.
  void add_outer(double scale, std::span<const double> a, std::span<const double> b);

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  Vector entries_;
};

Matrix operator*(const Matrix& a, const Matrix& b);
Vector operator*(const Matrix& a, const Vector& x);
Matrix operator*(double scale, Matrix a);
Matrix operator+(Matrix a, const Matrix& b);
Matrix transpose(const Matrix& a);
Matrix block_diagonal(const Matrix& a, const Matrix& b);
Matrix inverse(const Matrix& a);
/// a⁻¹x, for a positive definite matrix.
Vector solve_symmetric(const Matrix& a, const Vector& x);
/// The lower factor, or nothing if `a` is not positive definite.
std::optional<Matrix> cholesky(const Matrix& a);

/// The same for a matrix that may be singular. A column whose pivot is under `tolerance` times `scales[j]`
/// becomes zero.
Matrix semidefinite_cholesky(const Matrix& a, const Vector& scales, double tolerance);

struct EigenSystem {
  Vector values;   // ascending
  Matrix vectors;  // in columns
};
EigenSystem symmetric_eigen(const Matrix& a);
/// Raises every eigenvalue of a symmetric matrix to at least `floor`.
Matrix with_eigenvalues_above(const Matrix& a, double floor);

}  // namespace crosshatch
