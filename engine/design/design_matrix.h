// How a table's rows become rows of the design matrix.
#pragma once

#include <span>
#include <vector>

#include "engine/base/matrix.h"
#include "engine/family/family.h"
#include "engine/table/table.h"

namespace crosshatch {

ColumnRequest request_for(const Variable& variable);
ColumnRequest response_request(const Model& model);
/// The columns that a fit reads.
std::vector<ColumnRequest> columns_to_fit(const ModelOptions& options);
/// The columns that a prediction reads, each of the kind that it had in the fit. The response is optional.
std::vector<ColumnRequest> columns_to_predict(const Model& model);

/// The label of the level of a:b whose parts are `labels`.
std::string combined_label(const Names& labels);

/// Reads a batch of a variable that is numbers into `out`, taking logarithms if it has them. A value
/// that has none gives NaN.
void read_variable(const Table& table, const Variable& variable, std::size_t batch, double* out);

/// Refuses if one of these rows has no logarithm where the variable needs it.
void check_logarithm(const Table& table, const Variable& variable, const RowFlags& rows);

/// Part of the design matrix, column by column.
class DesignBatch {
 public:
  void resize(std::size_t columns, std::size_t rows) {
    rows_ = rows;
    values_.resize(columns * kBatchRows);
  }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  std::span<double> column(std::size_t j) { return {&values_[j * kBatchRows], rows_}; }
  /// Removes the rows whose flag is zero.
  void keep_rows(const std::uint8_t* flags);

 private:
  std::size_t rows_ = 0;
  LargeVector<double> values_;
};

/// A model applied to one table. Both must outlive it.
class DesignMatrix {
 public:
  DesignMatrix(const Model& model, const Table& table);

  /// R's names for the columns of X, aliased ones included.
  [[nodiscard]] const Names& names() const { return names_; }
  /// Whether a column is a product of categories alone, and so 0 or 1. The intercept is one.
  [[nodiscard]] bool is_indicator(std::size_t column) const;
  /// A batch holds the columns of X and then these two. The response is a number or a category's index.
  [[nodiscard]] std::size_t response_column() const { return names_.size(); }
  [[nodiscard]] std::size_t offset_column() const { return names_.size() + 1; }
  /// One batch of a variable of the formula: its numbers, or its categories' indices.
  void read(std::size_t variable, std::size_t batch, std::span<double> out) const;
  void read_response(std::size_t batch, std::span<double> out) const;
  /// Whatever depends on a missing value, or on an unknown category, is NaN.
  void fill(std::size_t batch, DesignBatch& out) const;

 private:
  static constexpr int kNumeric = -1;
  static constexpr int kOneMinus = -2;
  struct Part {
    std::size_t variable;
    int category;  // or one of the above
  };

  [[nodiscard]] std::vector<std::pair<std::string, Part>> parts_of(std::size_t term, std::size_t variable,
                                                                   bool& needs_baseline) const;
  void add_term(std::size_t index, bool& needs_baseline);
  void read_coded(const Variable& variable, const std::vector<std::uint32_t>& matches, std::size_t batch,
                  std::span<double> out) const;

  const Model& model_;
  const Table& table_;
  Names names_;
  std::vector<std::vector<Part>> columns_;  // each is the product of its parts
  std::vector<std::vector<std::uint32_t>>
      matches_;  // for each variable, from the table's codes to categories
  std::vector<std::uint32_t> response_matches_;
};

}  // namespace crosshatch
