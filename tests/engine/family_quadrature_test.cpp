// Every family and link, and slopes, against quadrature on a few levels.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/posterior/diagnostics.h"
#include "tests/support/support.h"
#include "tests/support/textbook_family.h"

namespace crosshatch::testing {
namespace {

constexpr int kGroups = 7;

/// A weighted sum over the midpoints of a box's cells, and of the first two powers of each coordinate.
class GridMoments {
 public:
  struct Axis {
    double from;
    double to;
    int cells;
  };

  GridMoments(const std::vector<Axis>& axes, const std::function<double(const Vector&)>& density)
      : sums_(2 * axes.size()) {
    Vector point(axes.size());
    for (int cell = 0;; ++cell) {
      int rest = cell;
      for (std::size_t a = 0; a < axes.size(); rest /= axes[a++].cells)
        point[a] = std::lerp(axes[a].from, axes[a].to, (rest % axes[a].cells + 0.5) / axes[a].cells);
      if (rest > 0) break;
      const double weight = density(point);
      total_ += weight;
      for (std::size_t j = 0; j < sums_.size(); ++j) sums_[j] += weight * std::pow(point[j / 2], 1 + j % 2);
    }
  }

  /// The draws of a coordinate must have both moments, within four Monte Carlo standard errors.
  void expect_draws(std::size_t axis, Vector draws, std::size_t chains) const {
    for (std::size_t j = 2 * axis; j < 2 * axis + 2; ++j) {
      const Distribution distribution(draws);
      const Diagnostics diagnostics = diagnose(draws, chains, distribution);
      EXPECT_NEAR(distribution.mean(), sums_[j] / total_, 4 * diagnostics.mcse_mean) << "moment " << j;
      EXPECT_GT(diagnostics.ess_bulk, 4000);
      for (double& draw : draws) draw *= draw;
    }
  }

 private:
  double total_ = 0;
  Vector sums_;
};

double half_t_density(double sd) { return std::pow(3 + sd * sd, -2); }
double bell(double x, double sd = 1) { return std::exp(-x * x / (2 * sd * sd)); }

/// Each level has a row for each response and x of ±0.5, whose weight may be zero.
struct SmallTable {
  SmallTable(const TextbookFamily& family, const Vector& own, double slope_sd) {
    Random random(Stream{.seed = 3});
    for (Matrix& counts : weights) {
      const double intercept = 0.8 * random.normal();
      const double slope = slope_sd * random.normal();
      counts = Matrix(2, 100);
      for (int trial = 0; trial < 14; ++trial) {
        const int response = family.draw(intercept + (1 + slope) * (trial % 2 - 0.5), own, random);
        ++counts(trial % 2, response);
        largest = std::max(largest, response);
      }
    }
  }

  /// With a row for each count, or else for each trial.
  [[nodiscard]] Table table(bool labelled, bool weighted) const {
    Vector y, x, w;
    Names labels, groups;
    for (int level = 0; level < kGroups; ++level) {
      for (int cell = 0; cell < 200; ++cell) {
        const double count = weights[level].entries()[cell];
        for (int row = 0; row < (weighted ? std::min(count, 1.0) : count); ++row) {
          y.push_back(cell % 100);
          labels.push_back(std::to_string(cell % 100));
          x.push_back(cell < 100 ? -0.5 : 0.5);
          w.push_back(count);
          groups.push_back(std::to_string(level));
        }
      }
    }
    return {.rows = y.size(),
            .columns = {labelled ? text_column("y", labels) : number_column("y", y), number_column("x", x),
                        number_column("w", w), text_column("g", groups)}};
  }

  /// Of each level's rows on one side.
  [[nodiscard]] std::array<double, kGroups> likelihoods(const TextbookFamily& family, int side,
                                                        double predictor, const Vector& own) const {
    std::array<double, kGroups> products{};
    products.fill(1);
    for (int response = 0; response <= largest; ++response) {
      const double probability = family.probability(response, predictor, own);
      for (int level = 0; level < kGroups; ++level) {
        for (int k = 0; k < weights[level](side, response); ++k) products[level] *= probability;
      }
    }
    return products;
  }

  std::array<Matrix, kGroups> weights;
  int largest = 0;
};

Vector transformed(Vector draws, double (*change)(double)) {
  std::ranges::transform(draws, draws.begin(), change);
  return draws;
}
Vector sds_of(const Vector& variances) {
  return transformed(variances, [](double variance) { return std::sqrt(variance); });
}

class FamilyQuadrature : public ::testing::TestWithParam<TextbookFamily> {};

// The coordinates are the intercept, the SD and then a gap between cutpoints or 1/√shape. Levels are
// integrated on a fixed grid of their own means, and at small SDs the normal weights on it are a distribution
// still.
TEST_P(FamilyQuadrature, MatchesWithDefaultPriorsAnOffsetAndWeights) {
  const TextbookFamily& family = GetParam();
  const bool ordinal = family.name == "ordinal";
  const bool shaped = family.name == "negbinomial";
  const auto own_at = [&](double third) {
    return ordinal ? Vector{0, third}
                   : (shaped ? Vector{1 / (third * third)} : Vector(family.has_counts() ? 0 : 1));
  };
  const SmallTable data(family, own_at(0.8), 0);
  std::map<std::pair<double, int>, std::array<double, kGroups>> known;
  constexpr double kSpacing = 0.025;
  const auto density = [&](const Vector& point) {
    const double intercept = point[0], sd = point[1], third = point.back();
    std::array<double, kGroups> sums{};
    double total = 0;
    const int stride = std::clamp(static_cast<int>(sd / kSpacing), 1, 6);
    const int centre = static_cast<int>(std::lround(intercept / kSpacing));
    const int reach = static_cast<int>(6 * sd / kSpacing / stride);
    for (int node = centre - reach * stride; node <= centre + reach * stride; node += stride) {
      const double weight = bell((node - centre) * kSpacing, sd);
      total += weight;
      if (std::abs(node * kSpacing) > 9) continue;
      const auto [place, fresh] = known.try_emplace({point.size() > 2 ? third : 0, node});
      if (fresh)
        std::ranges::transform(data.likelihoods(family, 0, node * kSpacing - 0.5, own_at(third)),
                               data.likelihoods(family, 1, node * kSpacing + 0.5, own_at(third)),
                               place->second.begin(), std::multiplies());
      for (int level = 0; level < kGroups; ++level) sums[level] += weight * place->second[level];
    }
    double product = half_t_density(sd) * (family.has_counts() ? 1 : bell(intercept, 5));
    if (point.size() > 2) product *= ordinal ? bell(third - intercept, 5) : half_t_density(third);
    for (const double sum : sums) product *= sum / total;
    return product;
  };
  std::vector<GridMoments::Axis> axes{{-5.1, 5.1, 51}, {0, 7, 70}};
  if (ordinal || shaped) axes.push_back({0, 2.4, 24});
  const GridMoments truth(axes, density);

  for (const bool weighted : {false, true}) {
    Plan plan = plan_of(family.model("y ~ offset(x) + (1|g)"), "collapsed", {.draws = 2000});
    if (weighted) plan.model.weights = "w";
    const Posterior fitted = fit_in_memory(data.table(!family.has_counts(), weighted), plan);
    const Vector first = fitted.series(0);
    truth.expect_draws(0, ordinal ? transformed(first, [](double cutpoint) { return -cutpoint; }) : first,
                       16);
    truth.expect_draws(1, sds_of(fitted.series(ordinal ? 2 : 1)), 16);
    if (shaped)
      truth.expect_draws(2, transformed(fitted.series(2), [](double shape) { return 1 / std::sqrt(shape); }),
                         16);
    if (!ordinal) continue;
    Vector gaps = fitted.series(1);
    std::ranges::transform(gaps, first, gaps.begin(), std::minus());
    truth.expect_draws(2, gaps, 16);
  }
}

INSTANTIATE_TEST_SUITE_P(Every, FamilyQuadrature, ::testing::ValuesIn(textbook_families()),
                         ::testing::PrintToStringParamName());

// The coordinates are the two SDs and their correlation. A level's predictors on the two sides are a pair of
// normals.
TEST(SlopeQuadrature, MatchesForBinaryResponsesAndCounts) {
  constexpr int kNodes = 81;
  constexpr InverseGamma kVariance{4, 3};
  const auto node = [](int index) { return (index - (kNodes - 1) / 2.0) / 5; };
  for (const TextbookFamily& family :
       {TextbookFamily{"binomial", "logit"}, TextbookFamily{"poisson", "log"}}) {
    const Vector own(family.has_counts() ? 0 : 1);
    const SmallTable data(family, own, 1);
    std::array<std::vector<std::array<double, kGroups>>, 2> sides;
    for (int i = 0; i < 2 * kNodes; ++i)
      sides[i / kNodes].push_back(data.likelihoods(family, i / kNodes, node(i % kNodes), own));
    const GridMoments truth({{0.3, 3.9, 24}, {0.3, 8.3, 40}, {-1, 1, 14}}, [&](const Vector& point) {
      const double r = point[2];
      std::array<double, kGroups> sums{};
      for (int cell = 0; cell < kNodes * kNodes; ++cell) {
        const int low = cell / kNodes, high = cell % kNodes;
        const double u = (node(low) + node(high)) / 2 / point[0], v = (node(high) - node(low)) / point[1];
        const double exponent = (u * u - 2 * r * u * v + v * v) / (2 - 2 * r * r);
        if (exponent > 20) continue;
        const double weight = std::exp(-exponent);
        for (int level = 0; level < kGroups; ++level)
          sums[level] += weight * sides[0][low][level] * sides[1][high][level];
      }
      double product = 1 - r * r;
      for (const double sd : {point[0], point[1]})
        product *= std::pow(sd, -2 * kVariance.shape - 1) * std::exp(-kVariance.rate / (sd * sd));
      for (const double sum : sums) product *= sum / (point[0] * point[1] * std::sqrt(1 - r * r));
      return product;
    });
    Plan plan = plan_of(family.model("y ~ 0 + (x|g)"), "collapsed", {.draws = 2000});
    plan.model.prior.components = {{"g", kVariance}, {"x|g", kVariance}};
    const Posterior fitted = fit_in_memory(data.table(!family.has_counts(), false), plan);
    for (std::size_t j = 0; j < 3; ++j)
      truth.expect_draws(j, j < 2 ? sds_of(fitted.series(j)) : fitted.series(j), 16);
  }
}

}  // namespace

}  // namespace crosshatch::testing
