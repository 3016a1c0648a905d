// The description of a simulation study: how to make a data set, and how to fit it.
#pragma once

#include <array>
#include <optional>

#include "engine/family/family.h"
#include "engine/schedule/plan.h"
#include "engine/study/sweep_summary.h"
#include "kernels/random.h"

namespace crosshatch {

/// Rows in which each cell is observed with the same probability.
struct RowBand {
  std::uint64_t rows = 0;
  double observed = 1;
};

/// A few very active rows and very popular columns, as in real ratings.
struct LongTail {
  std::uint64_t ratings = 0;
  std::uint64_t least = 20;  // for each level
};

struct Covariates {
  enum Kind : std::uint8_t {
    kNormal,  // mean 0
    kBinary,
    kShares  // fair 0/1 values divided by their sum; all zero stays so
  };
  Kind kind = kNormal;
  std::uint64_t count = 1;
  double variance = 1;
  double probability = 0.5;
};

/// The random slopes of the rows or of the columns.
struct Slopes {
  Names covariates;
  Vector variances;
  Vector correlations;  // of the intercept with each slope, then of the first slope with each later one, and
                        // so on

  /// Of the intercept and the slopes.
  [[nodiscard]] Matrix correlation_matrix() const;
};

inline constexpr std::array<std::string_view, 2> kScenarioFactors{"row", "col"};

struct Scenario {
  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  std::vector<RowBand> bands;
  std::optional<LongTail> long_tail;

  bool intercept = false;
  std::vector<Covariates> covariates;
  Vector b;                           // the intercept first
  std::array<double, 3> variances{};  // rows, columns, residual

  std::array<Slopes, 2> slopes;
  const Family* family = &gaussian_family();
  Vector cutpoints;             // of an ordinal response
  std::optional<double> shape;  // of a negative binomial one
  Vector cut_quantiles;         // a Gaussian response may be cut at these quantiles of itself,
  Vector cut_values;            // and replaced by these values

  std::string formula;  // to fit; empty for the true model
  std::uint32_t replications = 1;
  PriorOptions prior;
  std::vector<MethodPlan> methods;

  [[nodiscard]] Names covariate_names() const;
  [[nodiscard]] ModelOptions model() const;
  [[nodiscard]] double expected_ratings() const;
  /// Empty if the response is cut, because the generating values are then not the truth of the fitted model.
  [[nodiscard]] Truth truth() const;
};

/// Throws InputError.
void validate(const Scenario& scenario);

/// Roughly the memory that one replication needs at its peak.
double replication_bytes(const Scenario& scenario, const Plan& plan);

/// With `scale` times the ratings. A long tail gets `scale` times the rows and √scale times the columns; any
/// other pattern √scale times both.
Scenario scaled(Scenario scenario, double scale);

/// With another kind of response, whose predictor is the old one over the residual SD. For counts it is
/// shrunk to an SD of at most 1, and has the mean 1 if there is an intercept.
Scenario with_family(Scenario scenario, const Family& family);

}  // namespace crosshatch
