#include "engine/store/conditioning.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/store/reduction.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

using kernels::add_scaled;
using kernels::dot;

constexpr double kAliasTolerance = 1e-7;  // as in lme4

Vector first_used_row(const Design& design, const DesignMatrix& matrix) {
  DesignBatch batch;
  for (std::size_t b = 0; batch.rows() == 0; ++b) design.fill(matrix, b, batch);
  shift_batch(matrix, *design.model.family, {}, batch);
  Vector row;
  for (std::size_t j = 0; j <= matrix.response_column(); ++j) row.push_back(batch.column(j).front());
  return row;
}

/// Gram–Schmidt, done twice for accuracy. Takes off `column` its parts along `basis`, and returns their
/// sizes.
Vector project_out(const std::vector<Vector>& basis, Vector& column) {
  Vector along(basis.size());
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t k = 0; k < basis.size(); ++k) {
      const double part = dot(basis[k], column);
      add_scaled(-part, basis[k], column);
      along[k] += part;
    }
  }
  return along;
}

double norm(std::span<const double> x) { return std::sqrt(dot(x, x)); }

struct AliasedColumn {
  std::size_t index;
  Vector along;  // its parts along the directions of the kept columns before it
  double limit;  // on the length of the rest, and so on the rest in any one row
};

Alias alias_of(AliasedColumn column, const Matrix& solver, const Conditioning& conditioning,
               const Names& names) {
  column.along.resize(solver.rows());
  Vector weights = solver * column.along;
  // Those are for shifted columns. Only a model with an intercept has a shift, and the intercept then takes
  // it.
  double constant = conditioning.shift[column.index];
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (std::abs(weights[k] / solver(k, k)) < 1e-6 * column.limit) weights[k] = 0;  // rounding error
    constant -= weights[k] * conditioning.shift[conditioning.kept[k]];
  }
  if (constant != 0) weights[0] += constant;
  Alias alias{.column = names[column.index], .tolerance = 10 * column.limit};
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (weights[k] != 0) alias.weights[names[conditioning.kept[k]]] = weights[k];
  }
  return alias;
}

}  // namespace

Conditioning find_conditioning(const Design& design, const DesignMatrix& matrix) {
  const bool intercept = design.model.formula.fixed.intercept;
  const bool gaussian = design.model.family->traits.has_residual;
  const std::size_t response = matrix.response_column();
  const auto n = static_cast<double>(design.summary.observations);
  const Vector first_row = first_used_row(design, matrix);
  Conditioning result{.shift = intercept ? first_row : Vector(response + 1)};
  if (intercept) result.shift[0] = 0;
  if (!gaussian) result.shift[response] = 0;
  const Reduction reduction =
      reduce(design, matrix, result.shift, first_row[response] - result.shift[response]);

  // R has the same angles as the data, so aliased columns can be found in it. Earlier columns win, as in R.
  const Matrix& columns = reduction.columns;
  std::vector<Vector> directions;
  std::vector<AliasedColumn> aliased;
  Matrix triangle(response, response);
  for (std::size_t j = 0; j < response; ++j) {
    Vector column(columns.row(j).begin(), columns.row(j).end());
    const Vector along = project_out(directions, column);
    const double rest = norm(column);
    const double rounding = 1e-14 * std::abs(result.shift[j]) * std::sqrt(n);
    if (const double limit = kAliasTolerance * norm(columns.row(j)) + rounding; rest <= limit) {
      aliased.push_back({j, along, limit});
      continue;
    }
    for (std::size_t k = 0; k < along.size(); ++k) triangle(k, along.size()) = along[k];
    triangle(along.size(), along.size()) = rest;
    for (double& value : column) value /= rest;
    directions.push_back(std::move(column));
    result.kept.push_back(j);
    result.column_spreads.push_back(norm(columns.row(j).subspan(intercept ? 1 : 0)) / std::sqrt(n));
  }
  const std::size_t p = result.kept.size();
  const Matrix solver = inverse(triangle.block(0, p));
  result.basis = std::sqrt(n) * solver;
  for (const AliasedColumn& column : aliased)
    result.aliases.push_back(alias_of(column, solver, result, matrix.names()));
  result.least_squares.resize(p);
  if (gaussian) {
    const std::string name = in_quotes(design.model.formula.response.label);
    result.response_sd = std::sqrt(
        (reduction.response_squares - reduction.response_sum * reduction.response_sum / n) / (n - 1));
    if (!(result.response_sd > 0))
      refuse("the response {} is constant, so there is nothing to explain.", name);
    Vector residual(columns.row(response).begin(), columns.row(response).end());
    result.least_squares = solver * project_out(directions, residual);
    if (norm(residual) <= 1e-13 * norm(columns.row(response))) {
      refuse("the fixed effects fit the response {} exactly, so no variance is left to estimate.", name);
    }
    result.unit = norm(residual) / std::sqrt(n);
  }

  Matrix unshift = Matrix::diagonal(Vector(p, 1));
  for (std::size_t j = 1; intercept && j < p; ++j) unshift(0, j) = -result.shift[result.kept[j]];
  result.map = unshift * (result.unit * result.basis);
  result.origin = unshift * result.least_squares;
  if (intercept) result.origin[0] += result.shift[response];
  return result;
}

void Conditioning::shift_and_fit(const DesignMatrix& matrix, const Family& family, DesignBatch& batch) const {
  shift_batch(matrix, family, shift, batch);
  const std::size_t p = kept.size();
  for (std::size_t j = 0; j <= p; ++j) {
    const std::size_t from = j < p ? kept[j] : matrix.response_column();
    if (from != j) std::copy_n(batch.column(from).begin(), batch.rows(), batch.column(j).begin());
  }
  for (std::size_t j = 0; j < p; ++j) add_scaled(-least_squares[j], batch.column(j), batch.column(p));
  kernels::scale_and_shift(1 / unit, 0, batch.column(p));
}

void Conditioning::rotate(DesignBatch& batch) const {
  // The basis is upper triangular, so going backwards each column needs only columns not yet replaced.
  for (std::size_t j = kept.size(); j-- > 0;) {
    kernels::scale_and_shift(basis(j, j), 0, batch.column(j));
    for (std::size_t k = 0; k < j; ++k) add_scaled(basis(k, j), batch.column(k), batch.column(j));
  }
}

void Conditioning::rotate(std::span<double> row) const {
  for (std::size_t k = row.size(); k-- > 0;) {
    const double value = std::exchange(row[k], 0);
    if (value != 0) add_scaled(value, basis.row(k).subspan(k), row.subspan(k));
  }
}

}  // namespace crosshatch
