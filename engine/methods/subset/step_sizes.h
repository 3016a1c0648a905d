// Step sizes for stochastic gradient Langevin dynamics, chosen without a reference run.
//
// Let V be the covariance of the gradient and H minus its mean derivative. Along each solution p of V p = ν H
// p with p'Hp = 1, the target is a standard normal and the gradient has noise of variance ν. A step ε then
// brings noise ε²ν/4 of its own, so injecting only ε (1 − εν/4) keeps the variance right. We take ε =
// min(3.6/ν, 0.1).
#pragma once

#include <functional>

#include "engine/methods/sampler.h"
#include "engine/methods/subset/gradient.h"

namespace crosshatch {

/// θ += drift × gradient + noise × (standard normals)
struct Steps {
  Matrix drift;
  Matrix noise;
};

/// Adds the gradient of the log prior.
void add_prior_gradient(const Problem& problem, const Vector& theta, Vector& gradient);

struct GradientMoments {
  Matrix covariance;  // V
  Matrix curvature;   // H, with the prior. b and the variances are orthogonal, so it has two diagonal blocks.
};

/// Averages over subsets at θ. H comes from differences on the same subset with the same random numbers.
GradientMoments measure_gradient(const Problem& problem, SubsetGradient& gradient, const Vector& theta,
                                 const Stream& stream);

/// A positive definite stand-in for H, whose rows have different scale factors and so are not symmetric.
Matrix symmetric_curvature(const Matrix& curvature, std::size_t coefficients);

Steps automatic_steps(const GradientMoments& moments, std::size_t coefficients);

/// The paper's form: a diagonal E for the user's coefficients and the log variances, with noise N(0, E).
Steps diagonal_steps(const Store& store, const Vector& sizes);
/// The diagonal of E that corresponds to `steps`.
Vector diagonal_of(const Store& store, const Steps& steps);

}  // namespace crosshatch
