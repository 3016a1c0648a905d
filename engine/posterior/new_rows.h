// A table of rows to predict, matched to a fit: each row's levels, and which rows the fit can speak for.
#pragma once

#include "engine/design/design_matrix.h"
#include "engine/posterior/posterior.h"

namespace crosshatch {

/// The model without these grouping factors, whose effects then count as zero.
Model without_groups(Model model, const Names& groups);

class NewRows {
 public:
  /// One effect of a factor that is not left out.
  struct Effect {
    std::size_t factor;  // among those
    std::size_t index;   // among the posterior's effects
    std::size_t first;   // of its levels among all
  };

  /// Refuses a category that the fit did not have, and a value that a function cannot take, except in rows
  /// that the fit would have dropped. If it dropped rare levels, those include rows with a new level.
  NewRows(Model model, const std::vector<FactorEffects>& effects, Table table);
  NewRows(const NewRows&) = delete;
  NewRows& operator=(const NewRows&) = delete;

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Table& table() const { return table_; }

  [[nodiscard]] const DesignMatrix& matrix() const { return matrix_; }
  /// The fit's level, a number past those for each level that it did not have, or kMissingCode.
  [[nodiscard]] std::uint32_t level(std::size_t factor, std::uint64_t row) const {
    return levels_[factor][row];
  }
  [[nodiscard]] bool is_new(std::size_t factor, std::uint64_t row) const {
    return level(factor, row) >= known_levels_[factor] && level(factor, row) != kMissingCode;
  }
  [[nodiscard]] const std::vector<Effect>& effects() const { return effects_; }
  /// What one of those effects is multiplied by in a row of the design.
  [[nodiscard]] double effect_value(DesignBatch& batch, std::size_t effect, std::size_t row) const {
    return matrix_.has_effect_columns() ? batch.column(matrix_.effect_column(effect))[row] : 1;
  }
  /// Whether the row has every value that a prediction needs.
  [[nodiscard]] bool is_complete(std::uint64_t row) const { return complete_[row] != 0; }
  /// Whether a row of the design lies in the span of the fitted ones.
  [[nodiscard]] bool is_estimable(DesignBatch& batch, std::size_t row) const;
  /// The design's column of this name.
  [[nodiscard]] std::size_t column_of(const std::string& name) const;

  /// For each factor, the rows with a level that the fit did not have.
  [[nodiscard]] const std::vector<NamedCount>& new_levels() const { return new_levels_; }
  /// Some matter only `for_responses`, and not for their means.
  [[nodiscard]] Names warnings(bool for_responses) const;

 private:
  struct Constraint {
    std::vector<std::pair<std::size_t, double>> weights;  // of columns, whose weighted sum must be zero
    double tolerance;
  };

  [[nodiscard]] bool has_weights() const {
    return table_.find({model_.options.weights, ColumnKind::kNumbers}) != nullptr;
  }
  void match_levels(const GroupTerm& term, const FactorEffects& effects);
  void check_variable(const Variable& variable, const RowFlags& checked) const;

  Model model_;
  Table table_;
  Names derived_;
  DesignMatrix matrix_;
  RowFlags complete_;
  std::vector<LargeVector<std::uint32_t>> levels_;
  std::vector<std::uint32_t> known_levels_;
  std::vector<Effect> effects_;
  std::vector<Constraint> constraints_;
  std::vector<NamedCount> new_levels_;
  Names warnings_;
};

}  // namespace crosshatch
