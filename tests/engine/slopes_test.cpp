// Slopes and weights against the full covariance matrix of y.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "engine/methods/estimate.h"
#include "tests/support/dense_model.h"
#include "tests/support/ranks.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

/// y ~ x + (1 + x + w|g0) + (1 + x|g1), with x and w centred so that the priors are at zero.
struct SlopeModel {
  DenseModel base;
  Vector w;
  Vector weights;

  SlopeModel(std::vector<std::vector<std::uint32_t>> levels, bool weighted, Random& random)
      : base(DenseModel::simulate(std::move(levels), {0, 0, 0}, random.bits())) {
    const std::size_t n = base.y.size();
    for (std::size_t i = 0; i < n; ++i) {
      base.x(i, 1) = i % 2 == 0 ? 1.5 * random.normal() : -base.x(i - 1, 1);
      w.push_back(i % 4 < 2 ? 0.5 : -0.5);
      weights.push_back(weighted ? 3 * std::exp(random.normal()) : 1);
    }
  }

  [[nodiscard]] Vector z(std::size_t factor, std::size_t row) const {
    return factor == 0 ? Vector{1, base.x(row, 1), w[row]} : Vector{1, base.x(row, 1)};
  }

  /// `theta` is b, five variances, the residual one and four correlations, as in a draw.
  static std::array<Matrix, 2> covariances(const Vector& theta) {
    std::array result{Matrix::diagonal({theta[2], theta[3], theta[4]}),
                      Matrix::diagonal({theta[5], theta[6]})};
    const double* correlation = &theta[8];
    for (Matrix& matrix : result) {
      for (std::size_t j = 0; j < matrix.rows(); ++j) {
        for (std::size_t k = j + 1; k < matrix.rows(); ++k)
          matrix(j, k) = matrix(k, j) = *correlation++ * std::sqrt(matrix(j, j) * matrix(k, k));
      }
    }
    return result;
  }

  [[nodiscard]] Matrix covariance(const std::array<Matrix, 2>& effects, double residual) const {
    Matrix v(w.size(), w.size());
    for (std::size_t i = 0; i < w.size(); ++i) {
      v(i, i) = residual / weights[i];
      for (std::size_t k = 0; k < 2; ++k) {
        const Vector left = effects[k] * z(k, i);
        for (std::size_t j = 0; j < w.size(); ++j) {
          if (base.levels[k][i] == base.levels[k][j])
            v(i, j) += std::inner_product(left.begin(), left.end(), z(k, j).begin(), 0.0);
        }
      }
    }
    return v;
  }

  void draw_response(const Vector& theta, Random& random) {
    Vector normals(w.size());
    for (double& normal : normals) normal = random.normal();
    base.y = cholesky(covariance(covariances(theta), theta[7])).value() * normals;
    for (std::size_t i = 0; i < w.size(); ++i) base.y[i] += theta[0] + theta[1] * base.x(i, 1);
  }

  [[nodiscard]] Table table() const {
    Table result = base.table();
    result.columns.push_back(number_column("w", w));
    result.columns.push_back(number_column("weight", weights));
    return result;
  }

  [[nodiscard]] ModelOptions model() const {
    return {.formula = "y ~ x + (1 + x + w|g0) + (1 + x|g1)", .weights = weights[0] == 1 ? "" : "weight"};
  }
};

std::vector<std::vector<std::uint32_t>> nested_levels(std::uint32_t count, std::uint64_t seed) {
  auto levels = random_levels(count, {15}, seed);
  levels.push_back(levels[0]);
  for (std::uint32_t& level : levels[1]) level %= 5;
  return levels;
}

constexpr double kScale = 0.6;
constexpr Normal kCoefficient{0.5, 0.4};

/// The LKJ density is det^(shape − 1), which rejection from uniform correlations gives.
Vector draw_from_prior(double lkj_shape, Random& random) {
  Vector theta{kCoefficient.mean + kCoefficient.sd * random.normal(),
               kCoefficient.mean + kCoefficient.sd * random.normal()};
  while (theta.size() < 8) theta.push_back(std::pow(kScale * random.normal(), 2) * 1.5 / random.gamma(1.5));
  while (theta.size() < 12) {
    const bool three = theta.size() == 8;
    const auto uniform = [&](bool used) { return used ? 2 * random.uniform() - 1 : 0; };
    const Vector r{uniform(true), uniform(three), uniform(three)};
    const double determinant = 1 - r[0] * r[0] - r[1] * r[1] - r[2] * r[2] + 2 * r[0] * r[1] * r[2];
    if (determinant > 0 && random.uniform() < std::pow(determinant, lkj_shape - 1))
      theta.insert(theta.end(), r.begin(), r.begin() + (three ? 3 : 1));
  }
  return theta;
}

struct Setting {
  bool weighted = false;
  bool nested = false;
  std::string scan = "plain";
  double lkj_shape = 2;
};

void expect_calibrated(const Setting& setting) {
  Ranks ranks;
  for (std::uint64_t seed = 1; seed <= 400; ++seed) {
    Random random(Stream{.seed = seed, .stage = 9});
    SlopeModel model(setting.nested ? nested_levels(72, seed) : random_levels(72, {9, 6}, seed),
                     setting.weighted, random);
    const Vector truth = draw_from_prior(setting.lkj_shape, random);
    model.draw_response(truth, random);
    Plan plan = plan_of(model.model(), "collapsed",
                        {.chains = kLanes, .warmup = 40, .draws = 5, .thin = 6, .scan = setting.scan});
    plan.seed = seed;
    plan.model.prior = {.scales = {{"", kScale}, {"Residual", kScale}},
                        .coefficients = {{"", kCoefficient}, {"(Intercept)", kCoefficient}},
                        .lkj_shape = setting.lkj_shape};
    ranks.add(fit_in_memory(model.table(), plan), truth);
  }
  ranks.expect_uniform();
}

TEST(SlopeCalibration, Crossed) { expect_calibrated({}); }
TEST(SlopeCalibration, CrossedWithWeights) { expect_calibrated({.weighted = true, .lkj_shape = 1}); }
TEST(SlopeCalibration, Nested) { expect_calibrated({.weighted = true, .nested = true}); }
TEST(SlopeCalibration, AcceleratedScans) { expect_calibrated({.scan = "accelerated", .lkj_shape = 3}); }

struct Restricted {
  double log_likelihood;
  Vector b;
  Matrix b_covariance;
};

Restricted restricted(const SlopeModel& model, const std::array<Matrix, 2>& effects, double residual) {
  const Matrix v = model.covariance(effects, residual);
  const Matrix precision = inverse(v);
  const Matrix weighted = transpose(model.base.x) * precision;
  const Matrix gram = weighted * model.base.x;
  Restricted result{-std::log(gram(0, 0) * gram(1, 1) - gram(0, 1) * gram(1, 0)) / 2,
                    inverse(gram) * (weighted * model.base.y), inverse(gram)};
  Vector rest = model.base.x * result.b;
  for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= model.base.y[i];
  const Vector scaled = precision * rest;
  const Matrix root = cholesky(v).value();
  for (std::size_t i = 0; i < rest.size(); ++i)
    result.log_likelihood -= std::log(root(i, i)) + rest[i] * scaled[i] / 2;
  return result;
}

// Random changes of a square root reach every covariance nearby, those of higher rank too.
TEST(SlopeReml, MaximisesTheDenseLikelihoodOnAndOffTheBoundary) {
  int singular = 0;
  for (std::uint64_t seed = 1; seed <= 24; ++seed) {
    SCOPED_TRACE(seed);
    Random random(Stream{.seed = seed, .stage = 9});
    SlopeModel model(seed % 3 == 0 ? nested_levels(100, seed) : random_levels(100, {10, 12}, seed),
                     seed % 2 == 0, random);
    model.draw_response(
        seed % 4 < 2 ? draw_from_prior(2, random) : Vector{1, 1, 1, 1, 4, 1, 1, 0.05, 0, 0.3, 0, -0.3},
        random);
    const Estimate estimate = estimate_by_reml(dataset_of(model.table(), model.model()));
    EXPECT_FALSE(contains(join(estimate.warnings), "not converged"));
    singular += contains(join(estimate.warnings), "on the boundary") ? 1 : 0;
    const std::array<Matrix, 2> found = SlopeModel::covariances(estimate.values);
    const Restricted best = restricted(model, found, estimate.values[7]);
    for (std::size_t j = 0; j < 2; ++j) {
      EXPECT_NEAR(estimate.values[j], best.b[j], 1e-3 * estimate.standard_errors[j]);
      EXPECT_NEAR(estimate.standard_errors[j] / std::sqrt(best.b_covariance(j, j)), 1, 1e-3);
    }
    for (int trial = 0; trial < 30; ++trial) {
      std::array<Matrix, 2> nearby = found;
      Matrix& changed = nearby[trial % 2];
      Matrix root = semidefinite_cholesky(changed, Vector(3, 1), 1e-14);
      root.entries()[random.below(root.entries().size())] += 0.02 * random.normal();
      changed = root * transpose(root);
      const double residual = estimate.values[7] * (trial < 2 ? 0.99 + 0.02 * trial : 1);
      EXPECT_LT(restricted(model, nearby, residual).log_likelihood, best.log_likelihood + 1e-5);
    }
  }
  EXPECT_GT(singular, 3);
  EXPECT_LT(singular, 21);
}

}  // namespace

}  // namespace crosshatch::testing
