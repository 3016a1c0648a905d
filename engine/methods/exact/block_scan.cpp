#include "engine/methods/exact/block_scan.h"

#include <cmath>

#include "engine/base/errors.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// Replaces a packed positive definite matrix by its lower Cholesky factor, with the diagonal inverted.
void factorise(LaneVector& a, std::size_t order) {
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      Lanes rest = a[packed_index(i, j)];
      for (std::size_t k = 0; k < j; ++k) rest -= a[packed_index(i, k)] * a[packed_index(j, k)];
      a[packed_index(i, j)] = j < i ? rest * a[packed_index(j, j)] : 1 / square_root(rest);
    }
  }
}

}  // namespace

BlockScan::BlockScan(const Store& store, const Matrix& gram, const CoefficientPrior& prior,
                     LevelValues zero_effects)
    : store_(store), change_(store.stride), gram_(gram), prior_(prior) {
  state_.coefficients.resize(store.stride);
  state_.effects = std::move(zero_effects);
  state_.effect_products.assign(store.factors.size(), LaneVector(store.stride));
  state_.residual_squares = store.response_squares;
}

void BlockScan::recount(std::size_t factor) {
  kernels::assign(nullptr, state_.effect_products[factor]);
  kernels::add_column_products(covariate_sums(factor).data(), state_.effects[factor],
                               state_.effect_products[factor]);
}

LaneVector BlockScan::times_gram(const LaneVector& x) const {
  LaneVector product(x.size());
  kernels::add_row_products(gram_.entries().data(), x, std::span(product).first(store_.coefficients));
  return product;
}

LaneVector BlockScan::residual_products(std::size_t left_out) const {
  LaneVector products = times_gram(state_.coefficients);
  for (std::size_t i = 0; i < store_.coefficients; ++i) {
    products[i] = store_.response_products[i] - products[i];
    for (std::size_t factor = 0; factor < store_.factors.size(); ++factor) {
      if (factor != left_out) products[i] -= state_.effect_products[factor][i];
    }
  }
  return products;
}

void BlockScan::move_coefficients(const LaneVector& products) {
  state_.residual_squares += kernels::dot(change_, times_gram(change_)) - 2 * kernels::dot(change_, products);
  for (std::size_t i = 0; i < store_.coefficients; ++i) state_.coefficients[i] += change_[i];
}

Lanes BlockScan::fixed_squares() const {
  LaneVector products(store_.response_products.begin(), store_.response_products.end());
  products.resize(store_.stride);
  return store_.response_squares + kernels::dot(state_.coefficients, times_gram(state_.coefficients)) -
         2 * kernels::dot(state_.coefficients, products);
}

void BlockScan::disperse_coefficients(LaneRandom& random) {
  for (std::size_t j = 0; j < store_.coefficients; ++j)
    change_[j] = random.normal() * (0.5 / std::sqrt(store_.coefficients));
  move_coefficients(residual_products());
}

void BlockScan::add_prior(LaneVector& shift) const {
  for (std::size_t i = 0; i < prior_.shift.size(); ++i) {
    Lanes slope = prior_.shift[i];
    for (std::size_t j = 0; j < prior_.shift.size(); ++j)
      slope -= prior_.precision(i, j) * state_.coefficients[j];
    shift[i] += state_.residual_variance * slope;
  }
}

void BlockScan::draw_change(LaneVector& precision, LaneVector shift, LaneRandom& random) {
  const std::size_t p = store_.coefficients;
  for (std::size_t i = 0; i < p; ++i) {
    for (std::size_t j = 0; j <= i; ++j) precision[packed_index(i, j)] += store_.gram(i, j);
    for (std::size_t j = 0; j <= i && !prior_.shift.empty(); ++j)
      precision[packed_index(i, j)] += state_.residual_variance * prior_.precision(i, j);
  }
  factorise(precision, p);
  for (std::size_t i = 0; i < p; ++i) {
    for (std::size_t j = 0; j < i; ++j) shift[i] -= precision[packed_index(i, j)] * shift[j];
    shift[i] = shift[i] * precision[packed_index(i, i)];
  }
  const Lanes spread = square_root(noise_ * state_.residual_variance);
  for (std::size_t i = p; i-- > 0;) {
    Lanes rest = shift[i] + spread * random.normal();
    for (std::size_t j = i + 1; j < p; ++j) rest -= precision[packed_index(j, i)] * change_[j];
    change_[i] = rest * precision[packed_index(i, i)];
  }
}

// It is a difference of sums, so below the resolution it is rounding error.
void BlockScan::check_residual() const {
  const double resolution = 1e-12 * store_.response_squares;
  for (const double squares : state_.residual_squares.value) {
    if (squares > resolution && std::isfinite(squares)) continue;
    throw MethodError(
        "a chain broke down, because the effects fit the response almost exactly: the residual variance is "
        "below about 1e-12 of the total");
  }
}

void BlockScan::draw_residual_variance(std::size_t lane, const VariancePrior& prior, Random& random) {
  double& variance = state_.residual_variance[lane];
  variance = prior.update(variance, store_.observations(), state_.residual_squares[lane], random);
}

}  // namespace crosshatch
