// A fitted family's part in predictions.
#pragma once

#include <functional>

#include "engine/base/matrix.h"

namespace crosshatch {

/// What a fit says of one row's linear predictor.
struct Outlook {
  double centre;
  double variance;
  /// It is one of these draws, at most 1,024, plus a normal number with `fresh_variance`, which stands for
  /// new levels.
  std::span<const double> draws;
  double fresh_variance;
  double size;  // of the row
};

/// The distribution of a new response.
struct Forecast {
  double mean;
  double sd;
  double lower;
  double upper;
  Vector probabilities;  // of each category
  /// An interval for the response's expected value. A Gaussian forecast has none.
  double mean_lower = 0;
  double mean_upper = 0;
};

/// The family's own parameters: their posterior means, and a row for each of an outlook's draws.
struct OwnParameters {
  Vector means;
  Matrix draws;
};

struct Forecaster {
  std::function<Forecast(const Outlook&)> forecast;
  /// By how much each of the family's own parameters moves all predictors alike.
  Vector shifts;
};

/// Evenly spread values of predictors, for intervals with this probability beyond each end.
class PredictorPoints {
 public:
  explicit PredictorPoints(double tail);

  [[nodiscard]] std::size_t size() const { return normals_.size(); }
  /// Point i belongs to draw i modulo their number.
  [[nodiscard]] double at(const Outlook& outlook, std::size_t i) const;
  /// The ends of the interval of some values, which it reorders.
  [[nodiscard]] std::pair<double, double> ends(Vector& values) const;
  /// Sets the interval of the mean, which must rise or fall with the predictor.
  void bound_mean(const Outlook& outlook, const std::function<double(double)>& mean_at,
                  Forecast& forecast) const;

 private:
  double tail_;
  Vector normals_;
};

/// Takes the predictor as normal, and adds noise with this variance for a row of size 1.
Forecaster normal_forecaster(double residual, double tail);

class Family;

/// Averages the family's moments over the draws, and takes the interval from responses simulated with them.
/// Every row uses the same random numbers.
Forecaster simulating_forecaster(const Family& family, const OwnParameters& own, double tail);

}  // namespace crosshatch
