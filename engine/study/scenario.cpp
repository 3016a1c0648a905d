#include "engine/study/scenario.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/family/categorical.h"

namespace crosshatch {
namespace {

constexpr std::uint64_t kMostLevels = 100'000'000;

void require(bool condition, std::string_view rule) {
  if (!condition) refuse("in the scenario, {}.", rule);
}

bool is_increasing(const Vector& values) {
  return std::adjacent_find(values.begin(), values.end(), std::greater_equal()) == values.end();
}

void validate_pattern(const Scenario& scenario) {
  require(std::min(scenario.rows, scenario.columns) >= 2 &&
              std::max(scenario.rows, scenario.columns) <= kMostLevels,
          "rows and columns must each be between 2 and 100,000,000");
  if (scenario.long_tail) {
    require(scenario.long_tail->ratings >= scenario.rows,
            "long_tail.ratings must be at least the number of rows");
    return;
  }
  std::uint64_t rows = 0;
  for (const RowBand& band : scenario.bands) {
    require(band.observed > 0 && band.observed <= 1, "observed must be above 0 and at most 1");
    rows += band.rows;
  }
  require(rows == scenario.rows, "the bands' rows must add up to rows");
}

void validate_response(const Scenario& scenario) {
  const Vector& quantiles = scenario.cut_quantiles;
  const Family::Traits& family = scenario.family->traits;
  require(scenario.variances[0] >= 0 && scenario.variances[1] >= 0 && scenario.variances[2] > 0,
          "no variance may be negative, and the residual one must be positive");
  require(family.has_residual || (scenario.variances[2] == 1 && quantiles.empty()),
          "only a Gaussian response has cuts, or a residual variance other than 1");
  require(scenario.shape.has_value() == family.has_shape && scenario.shape.value_or(1) > 0,
          "a positive shape is needed for the negbinomial family, and only for it");
  require(scenario.cutpoints.empty() != family.has_cutpoints,
          "cutpoints are needed for the ordinal family, and only for it");
  require(is_increasing(scenario.cutpoints) && scenario.cutpoints.size() < kMaxCategories,
          "cutpoints must increase, and be fewer than 100");
  require(!family.has_cutpoints || !scenario.intercept,
          "an ordinal response has cutpoints in place of an intercept");
  if (quantiles.empty() && scenario.cut_values.empty()) return;
  require(!quantiles.empty() && is_increasing(quantiles) && quantiles.front() > 0 && quantiles.back() < 1,
          "cuts.quantiles must increase, between 0 and 1");
  require(scenario.cut_values.size() == quantiles.size() + 1,
          "cuts.values needs one entry more than cuts.quantiles");
}

void validate_slopes(const Slopes& slopes, const Scenario& scenario) {
  const std::size_t count = slopes.covariates.size();
  for (std::size_t j = 0; j < count; ++j) {
    require(find_name(scenario.covariate_names(), slopes.covariates[j]) &&
                find_name(slopes.covariates, slopes.covariates[j]) == j,
            "slopes must name different covariates, of x1, x2 and so on");
  }

  require(slopes.variances.size() == count &&
              std::ranges::all_of(slopes.variances, [](double variance) { return variance >= 0; }),
          "slopes need a variance of at least 0 for each covariate");
  require(slopes.correlations.empty() || slopes.correlations.size() == count * (count + 1) / 2,
          "slopes need a correlation for each pair among the intercept and the covariates, or none");
  require(symmetric_eigen(slopes.correlation_matrix()).values.front() > -1e-9,
          "the slopes' correlations must be possible together");
}

/// The mean and the variance of x'b, treating the covariates as independent.
std::pair<double, double> moments_of_fixed_part(const Scenario& scenario) {
  double mean = scenario.intercept ? scenario.b[0] : 0;
  double variance = 0;
  const double* b = scenario.b.data() + (scenario.intercept ? 1 : 0);
  for (const Covariates& covariates : scenario.covariates) {
    const auto count = static_cast<double>(covariates.count);
    const double chance =
        covariates.kind == Covariates::kBinary ? covariates.probability : (1 - std::pow(0.5, count)) / count;
    for (std::uint64_t j = 0; j < covariates.count; ++j, ++b) {
      mean += covariates.kind == Covariates::kNormal ? 0 : *b * chance;
      variance +=
          *b * *b * (covariates.kind == Covariates::kNormal ? covariates.variance : chance * (1 - chance));
    }
  }
  return {mean, variance};
}

}  // namespace

Matrix Slopes::correlation_matrix() const {
  Matrix matrix = Matrix::diagonal(Vector(covariates.size() + 1, 1));
  for (std::size_t j = 0, next = 0; j < matrix.rows() && !correlations.empty(); ++j) {
    for (std::size_t k = j + 1; k < matrix.rows(); ++k) matrix(j, k) = matrix(k, j) = correlations[next++];
  }
  return matrix;
}

Names Scenario::covariate_names() const {
  Names names;
  for (const Covariates& group : covariates) {
    for (std::uint64_t j = 0; j < group.count; ++j) names.push_back(fmt::format("x{}", names.size() + 1));
  }
  return names;
}

ModelOptions Scenario::model() const {
  Names terms = covariate_names();
  if (!intercept && !family->traits.has_cutpoints) terms.insert(terms.begin(), "0");
  for (std::size_t k = 0; k < 2; ++k)
    terms.push_back(fmt::format("(1{}{}|{})", slopes[k].covariates.empty() ? "" : " + ",
                                join(slopes[k].covariates, " + "), kScenarioFactors[k]));
  return {.formula = formula.empty() ? "y ~ " + join(terms, " + ") : formula,
          .family = std::string(family->traits.name),
          .prior = prior,
          .link = unusual_link(*family)};
}

double Scenario::expected_ratings() const {
  if (long_tail) return static_cast<double>(long_tail->ratings);
  double ratings = 0;
  for (const RowBand& band : bands) ratings += band.observed * static_cast<double>(band.rows * columns);
  return ratings;
}

Truth Scenario::truth() const {
  if (!cut_quantiles.empty()) return {};
  Truth truth{
      {"sigma2[row]", variances[0]}, {"sigma2[col]", variances[1]}, {"sigma2[Residual]", variances[2]}};
  for (std::size_t k = 0; k < 2; ++k) {
    Names terms = slopes[k].covariates;
    terms.emplace(terms.begin(), kIntercept);
    const Matrix correlations = slopes[k].correlation_matrix();
    for (std::size_t j = 1; j < terms.size(); ++j) {
      truth[fmt::format("sigma2[{}|{}]", terms[j], kScenarioFactors[k])] = slopes[k].variances[j - 1];
      for (std::size_t m = 0; m < j; ++m)
        truth[fmt::format("cor[{},{}|{}]", terms[m], terms[j], kScenarioFactors[k])] = correlations(m, j);
    }
  }
  Names names = covariate_names();
  if (intercept) names.insert(names.begin(), "(Intercept)");
  for (std::size_t j = 0; j < names.size(); ++j) truth["b[" + names[j] + "]"] = b[j];
  for (std::size_t k = 0; k < cutpoints.size(); ++k)
    truth[fmt::format("cutpoint[{}|{}]", k + 1, k + 2)] = cutpoints[k];
  if (shape) truth["shape"] = *shape;
  return truth;
}

void validate(const Scenario& scenario) {
  validate_pattern(scenario);
  std::uint64_t coefficients = scenario.intercept ? 1 : 0;
  for (const Covariates& covariates : scenario.covariates) {
    require(covariates.count >= 1 && covariates.count <= kMaxCoefficients,
            "a covariate's count must be between 1 and 1,000");
    require(covariates.variance > 0, "a covariate's variance must be positive");
    require(covariates.probability > 0 && covariates.probability < 1,
            "a covariate's probability must be between 0 and 1");
    coefficients += covariates.count;
  }
  require(scenario.b.size() == coefficients,
          fmt::format("b has {} values, but the intercept and covariates need {}", scenario.b.size(),
                      coefficients));
  require(scenario.replications >= 1 && scenario.replications <= 1'000'000,
          "replications must be between 1 and 1,000,000");
  validate_response(scenario);
  for (const Slopes& slopes : scenario.slopes) validate_slopes(slopes, scenario);
}

double replication_bytes(const Scenario& scenario, const Plan& plan) {
  const double row = sizeof(double) * static_cast<double>(round_up(scenario.b.size() + 1, kLanes));
  double per_rating = row + 24;
  if (plan.uses_subsets()) per_rating += row + 40;
  if (!scenario.family->traits.has_residual) per_rating += row + 24;
  if (const std::size_t slopes = scenario.slopes[0].covariates.size() + scenario.slopes[1].covariates.size();
      slopes > 0)
    per_rating += 16 * static_cast<double>(slopes + 2);
  return per_rating * scenario.expected_ratings() +
         500 * static_cast<double>(scenario.rows + scenario.columns);
}

Scenario scaled(Scenario scenario, double scale) {
  if (!(scale > 0 && scale <= 1e9)) refuse("⟦scale⟧ must be above 0 and at most 1e9.");
  const auto times = [](std::uint64_t count, double multiple) {
    return static_cast<std::uint64_t>(std::round(static_cast<double>(count) * multiple));
  };
  scenario.columns = times(scenario.columns, std::sqrt(scale));
  scenario.rows = scenario.long_tail ? times(scenario.rows, scale) : 0;
  if (scenario.long_tail) scenario.long_tail->ratings = times(scenario.long_tail->ratings, scale);
  for (RowBand& band : scenario.bands) {
    band.rows = times(band.rows, std::sqrt(scale));
    scenario.rows += band.rows;
  }
  return scenario;
}

Scenario with_family(Scenario scenario, const Family& family) {
  if (&family == scenario.family) return scenario;
  const auto variance_of_predictor = [&] {
    return moments_of_fixed_part(scenario).second + scenario.variances[0] + scenario.variances[1];
  };
  const double noise =
      std::max(scenario.variances[2], family.traits.has_counts() ? variance_of_predictor() : 0);
  for (double& coefficient : scenario.b) coefficient /= std::sqrt(noise);
  scenario.variances = {scenario.variances[0] / noise, scenario.variances[1] / noise, 1};
  for (Slopes& slopes : scenario.slopes) {
    for (double& variance : slopes.variances) variance /= noise;
  }
  scenario.family = &family;
  scenario.shape = family.traits.has_shape ? std::optional(2.0) : std::nullopt;
  scenario.cut_quantiles = scenario.cut_values = scenario.cutpoints = {};
  if (family.traits.has_cutpoints && scenario.intercept) {
    scenario.intercept = false;
    scenario.b.erase(scenario.b.begin());
  }
  if (family.traits.has_residual) return scenario;
  scenario.methods = {{.name = "collapsed"}};
  const double mean = moments_of_fixed_part(scenario).first;
  if (scenario.intercept) scenario.b[0] -= mean - (family.traits.has_counts() ? 1 : 0);
  // The categories are placed so that none is rare.
  if (const Link* latent = family.traits.latent)
    scenario.cutpoints =
        family.balanced_cutpoints(mean, std::sqrt(variance_of_predictor() + latent->variance));
  return scenario;
}

}  // namespace crosshatch
