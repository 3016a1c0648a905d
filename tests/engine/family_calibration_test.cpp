// Simulation-based calibration of every family and link, of slopes, and of counts that need doubles.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "tests/support/ranks.h"
#include "tests/support/support.h"
#include "tests/support/textbook_family.h"

namespace crosshatch::testing {
namespace {

/// Two factors, crossed or nested, of which each may have slopes for x and v. The coefficient of w is for a
/// covariate of g's levels.
struct FamilyDesign {
  TextbookFamily family;
  std::array<std::size_t, 2> columns{1, 1};
  bool nested = false;
  double count_scale = 0.5;  // the prior mean of a count model's intercept

  friend std::ostream& operator<<(std::ostream& out, const FamilyDesign& design) {
    return out << design.family << (design.columns[0] > 1 ? "_slopes" : "")
               << (design.nested ? "_nested" : "") << (design.count_scale > 1 ? "_large" : "");
  }
};

constexpr std::size_t kCaseRows = 72;
constexpr InverseGamma kCaseVariance{3, 1};

class FamilyCase {
 public:
  FamilyCase(const FamilyDesign& design, std::uint64_t seed)
      : design_(design), family_(design.family), random_(Stream{.seed = seed, .stage = 9}) {
    for (std::size_t i = 0; i < kCaseRows; ++i) {
      levels_[0].push_back(i % 12);
      levels_[1].push_back(design.nested ? i % 4 : random_.below(5));
      for (std::size_t j = 0; j < 2; ++j) covariates_[j].push_back(random_.normal());
      covariates_[2].push_back(i % 12 % 3 == 0 ? 1 : 0);
    }
    for (Vector& column : covariates_) {
      const double mean = Distribution(column).mean();
      for (double& value : column) value -= mean;
    }
    draw_fixed_part();
    Vector correlations;
    for (std::size_t k = 0; k < 2; ++k) draw_effects(k, correlations);
    truth.insert(truth.end(), correlations.begin(), correlations.end());
    if (family_.name == "negbinomial")
      truth.push_back(own_.emplace_back(random_.gamma(1.5) / 1.5 / std::pow(random_.normal(), 2)));
    for (const double predictor : predictors_) responses_.push_back(family_.draw(predictor, own_, random_));
  }

  /// Choosing cases by their data alone keeps the ranks uniform.
  [[nodiscard]] bool can_be_fitted() const {
    const std::set<double> values(responses_.begin(), responses_.end());
    return family_.has_counts() ? values.size() > 1 : values.size() == own_.size() + 1;
  }

  [[nodiscard]] Table table() const {
    const auto labels = [](const auto& values) {
      Names names;
      for (const auto value : values) names.push_back(std::to_string(static_cast<int>(value)));
      return names;
    };
    return {.rows = kCaseRows,
            .columns = {
                family_.has_counts() ? number_column("y", responses_) : text_column("y", labels(responses_)),
                number_column("x", covariates_[0]), number_column("v", covariates_[1]),
                number_column("w", covariates_[2]), text_column("g", labels(levels_[0])),
                text_column("h", labels(levels_[1]))}};
  }

  static Plan plan(const FamilyDesign& design) {
    const Names terms{"1", "x", "x + v"};
    Plan plan =
        plan_of(design.family.model(fmt::format("y ~ x + w + ({}|g) + ({}|h)", terms[design.columns[0] - 1],
                                                terms[design.columns[1] - 1])),
                "collapsed", {.chains = kLanes, .warmup = 40, .draws = 5, .thin = 8});
    for (std::size_t k = 0; k < 2; ++k) {
      for (std::size_t j = 0; j < design.columns[k]; ++j)
        plan.model.prior.components[Names{"", "x|", "v|"}[j] + "gh"[k]] = kCaseVariance;
    }
    if (design.family.has_counts())
      plan.model.prior.coefficients = {{"", {0, 0.5}}, {"(Intercept)", {design.count_scale, 0.5}}};
    return plan;
  }

  Vector truth;

 private:
  // The categorical families have their default priors.
  void draw_fixed_part() {
    const bool counts = family_.has_counts();
    if (!counts) own_.resize(family_.name == "ordinal" ? 3 : 1);
    for (double& cutpoint : own_) cutpoint = 5 * random_.normal();
    std::ranges::sort(own_);
    if (family_.name != "ordinal")
      truth.push_back(counts ? design_.count_scale + 0.5 * random_.normal() : -own_[0]);
    predictors_.assign(kCaseRows, counts ? truth[0] : 0);
    for (const Vector* column : {covariates_.data(), &covariates_[2]}) {
      truth.push_back(random_.normal() *
                      (counts ? 0.5 : 2.5 / (Distribution(*column).sd() * std::sqrt(1 - 1.0 / kCaseRows))));
      for (std::size_t i = 0; i < kCaseRows; ++i) predictors_[i] += truth.back() * (*column)[i];
    }
    if (family_.name == "ordinal") truth.insert(truth.end(), own_.begin(), own_.end());
  }

  // LKJ(2) has independent partial correlations, each a symmetric beta (Lewandowski, Kurowicka and Joe 2009).
  void draw_effects(std::size_t factor, Vector& correlations) {
    const std::size_t q = design_.columns[factor];
    Matrix root(q, q);
    for (std::size_t j = 0; j < q; ++j) {
      double rest = 1;
      for (std::size_t k = 0; k < j; ++k) {
        const double shape = 1 + static_cast<double>(q - k) / 2;
        const double up = random_.gamma(shape);
        root(j, k) = (2 * up / (up + random_.gamma(shape)) - 1) * std::sqrt(rest);
        rest -= root(j, k) * root(j, k);
      }
      root(j, j) = std::sqrt(rest);
    }
    const Matrix matrix = root * transpose(root);
    Vector sds;
    for (std::size_t j = 0; j < q; ++j) {
      for (std::size_t k = j + 1; k < q; ++k) correlations.push_back(matrix(j, k));
      sds.push_back(std::sqrt(truth.emplace_back(kCaseVariance.rate / random_.gamma(kCaseVariance.shape))));
    }
    Matrix effects(q, 12);
    for (double& normal : effects.entries()) normal = random_.normal();
    effects = Matrix::diagonal(sds) * root * effects;
    for (std::size_t i = 0; i < kCaseRows; ++i) {
      for (std::size_t j = 0; j < q; ++j)
        predictors_[i] += effects(j, levels_[factor][i]) * (j == 0 ? 1 : covariates_[j - 1][i]);
    }
  }

  const FamilyDesign& design_;
  const TextbookFamily& family_;
  Random random_;
  std::array<std::vector<std::size_t>, 2> levels_;
  std::array<Vector, 3> covariates_;
  Vector own_;
  Vector predictors_;
  Vector responses_;
};

class FamilyCalibration : public ::testing::TestWithParam<FamilyDesign> {};

TEST_P(FamilyCalibration, RanksAreUniform) {
  Plan plan = FamilyCase::plan(GetParam());
  Ranks ranks;
  for (int done = 0; done < 500; ++plan.seed) {
    const FamilyCase drawn(GetParam(), plan.seed);
    if (!drawn.can_be_fitted()) continue;
    ++done;
    ranks.add(fit_in_memory(drawn.table(), plan), drawn.truth);
  }
  ranks.expect_uniform();
}

std::vector<FamilyDesign> family_designs() {
  std::vector<FamilyDesign> designs{{{"binomial", "logit"}, {3, 1}},
                                    {{"poisson", "log"}, {2, 2}, true},
                                    {{"poisson", "log"}, {1, 1}, false, 12}};
  for (const TextbookFamily& family : textbook_families()) designs.push_back({family});
  return designs;
}

INSTANTIATE_TEST_SUITE_P(Every, FamilyCalibration, ::testing::ValuesIn(family_designs()),
                         ::testing::PrintToStringParamName());

}  // namespace

}  // namespace crosshatch::testing
