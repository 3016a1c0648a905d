// Predictions for new rows.
//
// The linear predictor's mean comes from the posterior means. Its variance comes from joint draws of b and
// the effects, so it allows for every correlation among them. A new level adds its factor's variance. The
// predictor is then taken as normal.
#pragma once

#include "engine/analysis/fitted.h"
#include "engine/model/recipe.h"

namespace crosshatch {

struct FittedModel {
  Recipe recipe;
  Fitted fitted;
  std::vector<FactorEffects> effects;
  std::vector<std::uint32_t> effect_draws;  // which of each chain's draws the effects' draws go with
};

/// Every number is NaN for a row with a missing value.
struct Prediction {
  double mean;
  double sd;  // of a new response
  double lower;
  double upper;
  double linear_sd;              // of the linear predictor alone
  double observed;               // NaN if the table has no response
  std::uint32_t new_levels = 0;  // bit k is set if the level of factor k was not in the fit
  Vector probabilities;          // of each category
};

class Predictor {
 public:
  /// Refuses a table with a category of a fixed effect that the fit did not have. Both must outlive the
  /// predictor.
  Predictor(const FittedModel& model, const Table& table, double level);

  [[nodiscard]] std::vector<Prediction> predict(std::size_t batch) const;

 private:
  struct FactorDraws {
    LargeVector<std::uint32_t> row_levels;  // the fit's level for each row, kNewLevel or kMissingCode
    std::vector<float> draws;               // by level and sample
  };
  static constexpr std::uint32_t kNewLevel = kMissingCode - 1;

  void check_categories() const;
  void gather_parameters(const std::vector<std::size_t>& samples);
  void describe_response(double centre, double variance, Prediction& prediction) const;

  const FittedModel& model_;
  const Table& table_;
  DesignMatrix matrix_;
  double tail_;
  std::vector<std::size_t> columns_;  // of the design, for each coefficient
  Vector means_;                      // of the parameters
  Matrix deviations_;                 // from those, by parameter and sample
  std::vector<FactorDraws> factors_;
  Vector category_values_;
};

}  // namespace crosshatch
