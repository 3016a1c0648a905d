// Predictions for new rows.
//
// A row's linear predictor has a value for each joint draw of b and the effects, so it allows for every
// correlation among them. Those draws are few, so they are centred on the mean of all. A new level adds a
// normal number, with the variance z'Σz for its factor's mean covariance Σ.
#pragma once

#include <array>

#include "crosshatch/frame.h"
#include "engine/posterior/joint_draws.h"
#include "engine/posterior/new_rows.h"

namespace crosshatch {

/// What happened in some consecutive rows.
struct PredictionTally {
  /// Why a row has no prediction.
  enum Gap : std::uint8_t { kMissingValue, kUnknownValue, kNotEstimable, kGaps };

  std::array<std::uint64_t, kGaps> gaps{};
  std::array<std::uint64_t, kGaps> first_rows{};
  std::uint64_t observed = 0;  // rows with a prediction and a response
  std::uint64_t covered = 0;
  double squared_error = 0;

  void add(const PredictionTally& later);
};

struct PredictionOptions {
  double level;         // the intervals' probability
  std::size_t samples;  // the most joint draws to use, up to 1,024
  bool linear;          // of the linear predictor, and not of a response
};

class Predictor {
 public:
  /// The posterior must outlive the predictor. `model` is its own, or that without some factors.
  Predictor(const Posterior& posterior, Model model, Table table, const PredictionOptions& options);

  [[nodiscard]] std::size_t batches() const { return table_.batches(); }

  /// The columns, with no rows.
  [[nodiscard]] Frame heading() const;
  /// One batch of the table. Every number is NaN in a row that cannot be predicted.
  [[nodiscard]] Frame predict(std::size_t batch, PredictionTally& tally) const;
  /// The heading, with the warnings and the totals for the whole table: `rows`, `new_FACTOR` and, with a
  /// response, `observed`, `rmse` and `coverage`.
  [[nodiscard]] Frame conclude(const PredictionTally& tally) const;

 private:
  void find_covariance();
  /// Its draws are kept in `draws`.
  [[nodiscard]] Outlook outlook_of(DesignBatch& design, std::size_t index, std::uint64_t row,
                                   Vector& draws) const;
  void set_forecaster(double tail);
  [[nodiscard]] bool bounds_means() const {
    return !linear_ && !posterior_.model->family->traits.has_residual;
  }

  [[nodiscard]] const Names& categories() const {
    static const Names none;
    return linear_ ? none : posterior_.model->response_categories;
  }

  const Posterior& posterior_;
  std::shared_ptr<const Effects> effects_;
  NewRows rows_;
  const Table& table_;
  bool linear_;
  JointDraws joint_;
  Matrix deviations_;                 // of its parameters from their means
  Matrix covariance_;                 // of a new level's effects
  std::vector<std::size_t> columns_;  // of the design, for each coefficient
  Vector baseline_;                   // what the family's parameters add to every predictor, by sample
  Forecaster forecaster_;
};

}  // namespace crosshatch
