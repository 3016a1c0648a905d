// The kernels for slopes against dense algebra.
#include <gtest/gtest.h>

#include <cmath>

#include "engine/base/matrix.h"
#include "kernels/covariance_terms.h"
#include "kernels/random.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

Matrix random_matrix(std::size_t rows, std::size_t columns, Random& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.entries()) entry = random.normal();
  return matrix;
}

/// Three levels with the same two rows, so that G is singular beyond two columns.
struct Levels {
  Matrix z;
  Matrix y;

  /// Minus twice the log likelihood without its constants, from the rows' covariance.
  [[nodiscard]] double deviance(const Matrix& root, double precision) const {
    const Matrix v = Matrix::diagonal({1, 1}) + z * root * transpose(z * root);
    const Matrix squares = transpose(y) * inverse(v) * y + -1 * (transpose(y) * y);
    return 3 * std::log(v(0, 0) * v(1, 1) - v(0, 1) * v(1, 0)) +
           precision * (squares(0, 0) + squares(1, 1) + squares(2, 2));
  }
};

void expect_dense_terms(std::size_t q) {
  constexpr std::size_t kLane = 5;
  constexpr double kPrecision = 0.7;
  Random random(Stream{.seed = q});
  const Levels levels{random_matrix(2, q, random), random_matrix(2, 3, random)};
  const Matrix root = random_matrix(q, q, random);
  const Matrix gram = transpose(levels.z) * levels.z;
  const Matrix sums = transpose(levels.y) * levels.z;
  const std::vector<Lanes> residuals(sums.entries().begin(), sums.entries().end());
  std::vector<Lanes> roots(q * q);
  for (std::size_t j = 0; j < roots.size(); ++j) roots[j][kLane] = root.entries()[j];

  const std::vector<std::uint32_t> starts{0, 3};
  const std::vector<std::uint32_t> members{2, 0, 1};
  const Vector sizes{3};
  const kernels::GramTiers tiers{{q, gram.entries().data()}, sizes};
  std::vector<Lanes> scatter(q * q);
  std::vector<Lanes> slope(q * q);
  kernels::sum_outer_products(q, starts, members.data(), residuals.data(), scatter.data());
  const auto terms =
      kernels::covariance_terms(tiers, scatter.data(), roots.data(), kPrecision, true, slope.data());
  EXPECT_NEAR(terms.log_determinant[kLane] - kPrecision * terms.explained[kLane],
              levels.deviance(root, kPrecision), 1e-9);
  EXPECT_EQ(terms.explained[0], 0);
  for (std::size_t j = 0; j < slope.size(); ++j) {
    Matrix up = root;
    Matrix down = root;
    up.entries()[j] += 1e-5;
    down.entries()[j] -= 1e-5;
    EXPECT_NEAR(slope[j][kLane], (levels.deviance(down, kPrecision) - levels.deviance(up, kPrecision)) / 4e-5,
                1e-6);
  }
}

TEST(CovarianceTerms, MatchTheDenseLikelihoodAndItsDifferences) {
  on_every_instruction_set([] {
    for (const std::size_t q : {1, 2, 3, 4, 7, 32}) expect_dense_terms(q);
  });
}

TEST(SmallBlocks, CrossSumsMatchPlainLoops) {
  on_every_instruction_set([] {
    for (std::size_t shape = 0; shape < 27; ++shape) {
      const std::size_t q = 1 + shape / 3;
      const std::size_t width = 1 + shape % 3;
      Random random(Stream{.seed = shape});
      const Matrix own = random_matrix(5, q, random);
      const Matrix other = random_matrix(5, width, random);
      const Matrix values = random_matrix(3, width, random);
      const std::vector<Lanes> effects(values.entries().begin(), values.entries().end());
      const std::vector<std::uint64_t> starts{1, 2, 5};
      const std::vector<std::uint32_t> sources{0, 2, 1, 1, 0};
      const Matrix fitted = other * transpose(values);
      Matrix expected(2, q);
      for (std::size_t row = 1; row < 5; ++row) {
        for (std::size_t j = 0; j < q; ++j)
          expected(row < 2 ? 0 : 1, j) -= own(row, j) * fitted(row, sources[row]);
      }
      std::vector<Lanes> sums(2 * q);
      kernels::add_cross_sums(
          {starts, own.entries().data(), q, sources.data(), other.entries().data(), width}, effects.data(),
          -1, sums.data());
      for (std::size_t j = 0; j < sums.size(); ++j) EXPECT_NEAR(sums[j][3], expected.entries()[j], 1e-12);
    }
  });
}

}  // namespace

}  // namespace crosshatch::testing
