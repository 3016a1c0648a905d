#include "engine/methods/subset/step_sizes.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

constexpr double kDifference = 1e-4;
constexpr double kLeastLogVarianceCurvature = 0.5;

void add_curvature(const SubsetGradient::Score& score, Vector theta, const Vector& value,
                   std::size_t coefficients, Matrix& sum) {
  Vector moved(theta.size());
  for (std::size_t j = 0; j < theta.size(); ++j) {
    theta[j] += kDifference;
    score.evaluate(theta, moved);
    theta[j] -= kDifference;
    for (std::size_t i = 0; i < theta.size(); ++i) {
      if ((i < coefficients) == (j < coefficients)) sum(i, j) += (value[i] - moved[i]) / kDifference;
    }
  }
}

Matrix user_to_working(const Store& store) {
  return block_diagonal(inverse(store.conditioning.map), Matrix::diagonal(Vector(3, 1)));
}

}  // namespace

void add_prior_gradient(const Problem& problem, const Vector& theta, Vector& gradient) {
  const std::size_t p = problem.store.coefficients;
  for (std::size_t k = 0; k < 3; ++k) gradient[p + k] += problem.priors[k].slope(theta[p + k]);
}

GradientMoments measure_gradient(const Problem& problem, SubsetGradient& gradient, const Vector& theta,
                                 const Stream& stream) {
  constexpr std::uint32_t kSubsetsForEachCurvature = 8;
  constexpr double kFewObservations = 4e5;
  const std::size_t p = problem.store.coefficients;
  const std::size_t size = theta.size();
  GradientMoments moments{Matrix(size, size), Matrix(size, size)};
  Vector value(size);
  Vector mean(size);
  double subsets = 0;
  double differenced = 0;
  double observations = 0;
  // Small subsets are noisier and cheaper, so they get more trials. So does a chain whose noise is nearly all
  // the gradient's, and which needs many iterations anyway.
  const std::size_t least_trials = 400 + 8 * size;
  const double enough = std::max(kFewObservations, 2 * problem.store.observations());
  for (std::uint32_t trial = 0; trial < least_trials || (trial < 4000 && observations < enough); ++trial) {
    const SubsetGradient::Score score = gradient.resample(stream.with_stage(stream.stage + trial));
    score.evaluate(theta, value);
    if (trial % kSubsetsForEachCurvature == 0 && (trial < least_trials || observations < kFewObservations)) {
      add_curvature(score, theta, value, p, moments.curvature);
      ++differenced;
    }
    observations += static_cast<double>(score.subset().values.size());
    ++subsets;
    for (std::size_t j = 0; j < size; ++j) {
      value[j] -= mean[j];
      mean[j] += value[j] / subsets;
    }
    moments.covariance.add_outer(1 - 1 / subsets, value, value);
  }
  moments.covariance = (1 / (subsets - 1)) * moments.covariance;
  const Matrix curvature = (1 / differenced) * moments.curvature;
  const auto entries = moments.covariance.entries();
  if (!std::all_of(entries.begin(), entries.end(), [](double x) { return std::isfinite(x); })) {
    throw MethodError("the gradient is not finite, so no step size can be chosen. Use collapsed");
  }

  // No coefficient is less well determined than an intercept. The floor covers a category too rare for the
  // trials.
  double inflated_variance = std::exp(theta[p + 2]);
  for (std::size_t k = 0; k < 2; ++k)
    inflated_variance += observations / subsets / gradient.size()[k] * std::exp(theta[p + k]);
  const Matrix of_coefficients =
      with_eigenvalues_above(curvature.block(0, p), 0.1 * problem.store.observations() / inflated_variance);
  Matrix of_variances = curvature.block(p, 3);
  for (std::size_t k = 0; k < 3; ++k) {
    of_variances(k, k) =
        std::max(kLeastLogVarianceCurvature, of_variances(k, k) + problem.priors[k].curvature(theta[p + k]));
  }
  moments.curvature = block_diagonal(of_coefficients, of_variances);
  return moments;
}

// H is D × (a symmetric matrix) for the diagonal D of scale factors, so geometric means restore the symmetry.
Matrix symmetric_curvature(const Matrix& curvature, std::size_t coefficients) {
  constexpr double kLeastEigenvalue = 0.05;
  const Matrix block = curvature.block(coefficients, 3);
  Matrix correlation(3, 3);
  Matrix scale(3, 3);
  for (std::size_t i = 0; i < 3; ++i) {
    scale(i, i) = std::sqrt(block(i, i));
    for (std::size_t j = 0; j < 3; ++j) {
      const double product = std::max(0.0, block(i, j) * block(j, i)) / (block(i, i) * block(j, j));
      correlation(i, j) = std::copysign(std::sqrt(product), block(i, j));
    }
  }
  return block_diagonal(curvature.block(0, coefficients),
                        scale * with_eigenvalues_above(correlation, kLeastEigenvalue) * scale);
}

Steps automatic_steps(const GradientMoments& moments, std::size_t coefficients) {
  const auto root = cholesky(symmetric_curvature(moments.curvature, coefficients));
  if (!root) throw MethodError("the curvature is not positive, so no step size can be chosen. Use collapsed");
  const Matrix whiten = inverse(*root);
  const auto [noise_levels, rotation] = symmetric_eigen(whiten * moments.covariance * transpose(whiten));
  const Matrix directions = transpose(whiten) * rotation;
  Vector half_steps;
  Vector spreads;
  for (const double nu : noise_levels) {
    const double step = 3.6 / std::max(nu, 36.0);
    half_steps.push_back(step / 2);
    spreads.push_back(std::sqrt(step * (1 - step * nu / 4)));
  }
  // A Cholesky factor, unlike eigenvectors of nearly equal eigenvalues, changes little when the data change
  // little.
  const Matrix noise = directions * Matrix::diagonal(spreads);
  return {directions * Matrix::diagonal(half_steps) * transpose(directions),
          cholesky(noise * transpose(noise)).value_or(noise)};
}

Steps diagonal_steps(const Store& store, const Vector& sizes) {
  Vector spreads;
  for (const double size : sizes) spreads.push_back(std::sqrt(size));
  const Matrix noise = user_to_working(store) * Matrix::diagonal(spreads);
  return {0.5 * (noise * transpose(noise)), noise};
}

// The reciprocal of the inverse's diagonal: unlike the diagonal itself, it is stable for correlated
// parameters.
Vector diagonal_of(const Store& store, const Steps& steps) {
  const Matrix map = user_to_working(store);
  const Matrix precision = transpose(map) * inverse(2 * steps.drift) * map;
  Vector sizes;
  for (std::size_t j = 0; j < precision.rows(); ++j) sizes.push_back(1 / precision(j, j));
  return sizes;
}

}  // namespace crosshatch
