// Predictions for new rows.
//
// The linear predictor's mean comes from the posterior means. Its variance comes from joint draws of b and
// the effects, so it allows for every correlation among them. A new level adds its factor's variance. The
// predictor is then taken as normal.
#pragma once

#include "engine/analysis/new_rows.h"

namespace crosshatch {

struct FittedModel {
  Recipe recipe;
  Fitted fitted;
  std::vector<FactorEffects> effects;
  std::vector<std::uint32_t> effect_draws;  // which of each chain's draws the effects' draws go with
  bool rare_levels_dropped = false;
};

/// Every number is NaN for a row that cannot be predicted.
struct Prediction {
  double mean;
  double sd;  // of a new response
  double lower;
  double upper;
  double linear_sd;              // of the linear predictor alone
  double observed;               // NaN if the table has no response
  std::uint32_t new_levels = 0;  // bit k is set if the level of factor k was not in the fit
  Vector probabilities;          // of each category
  enum Gap : std::uint8_t { kNone, kMissingValue, kUnknownValue, kNotEstimable } gap = kNone;  // why not
};

class Predictor {
 public:
  /// The model and the table must outlive the predictor.
  Predictor(const FittedModel& model, const Table& table, double level);

  [[nodiscard]] std::vector<Prediction> predict(std::size_t batch) const;
  [[nodiscard]] const NewRows& rows() const { return rows_; }

 private:
  void gather_parameters(const std::vector<std::size_t>& samples);
  void describe_response(double centre, double variance, Prediction& prediction) const;

  const FittedModel& model_;
  NewRows rows_;
  double tail_;
  std::vector<std::size_t> columns_;              // of the design, for each coefficient
  Vector means_;                                  // of the parameters
  Matrix deviations_;                             // from those, by parameter and sample
  std::vector<std::vector<float>> effect_draws_;  // by factor, then level and sample
  Vector category_values_;
};

}  // namespace crosshatch
