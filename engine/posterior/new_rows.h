// A table of rows to predict, matched to a fit: each row's levels, and which rows the fit can speak for.
#pragma once

#include "engine/design/design_matrix.h"
#include "engine/posterior/posterior.h"

namespace crosshatch {

class NewRows {
 public:
  static constexpr std::uint32_t kNewLevel = kMissingCode - 1;

  /// Refuses a category that the fit did not have, and a value that a function cannot take, except in rows
  /// that the fit would have dropped. If it dropped rare levels, those include rows with a new level.
  NewRows(Model model, const std::vector<FactorEffects>& effects, Table table);
  NewRows(const NewRows&) = delete;
  NewRows& operator=(const NewRows&) = delete;

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Table& table() const { return table_; }

  [[nodiscard]] const DesignMatrix& matrix() const { return matrix_; }
  /// The fit's level, kNewLevel or kMissingCode.
  [[nodiscard]] std::uint32_t level(std::size_t factor, std::uint64_t row) const {
    return levels_[factor][row];
  }
  /// Whether the row has every value that a prediction needs.
  [[nodiscard]] bool is_complete(std::uint64_t row) const { return complete_[row] != 0; }
  /// Whether a row of the design lies in the span of the fitted ones.
  [[nodiscard]] bool is_estimable(DesignBatch& batch, std::size_t row) const;
  /// The design's column of this name.
  [[nodiscard]] std::size_t column_of(const std::string& name) const;

  /// For each factor, the rows with a level that the fit did not have.
  [[nodiscard]] const std::vector<NamedCount>& new_levels() const { return new_levels_; }
  [[nodiscard]] const Names& warnings() const { return warnings_; }

 private:
  struct Constraint {
    std::vector<std::pair<std::size_t, double>> weights;  // of columns, whose weighted sum must be zero
    double tolerance;
  };

  void match_levels(const GroupTerm& term, const FactorEffects& effects);
  void check_variable(const Variable& variable, const RowFlags& checked) const;

  Model model_;
  Table table_;
  Names derived_;
  DesignMatrix matrix_;
  RowFlags complete_;
  std::vector<LargeVector<std::uint32_t>> levels_;
  std::vector<Constraint> constraints_;
  std::vector<NamedCount> new_levels_;
  Names warnings_;
};

}  // namespace crosshatch
