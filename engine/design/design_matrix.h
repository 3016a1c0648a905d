// How a table's rows become rows of the design matrix.
#pragma once

#include <span>
#include <vector>

#include "engine/design/evaluation.h"
#include "engine/design/requests.h"
#include "engine/family/family.h"
#include "engine/model/model.h"
#include "engine/table/table.h"

namespace crosshatch {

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

/// One list of terms applied to a table.
class TermMatrix {
 public:
  TermMatrix(const TermList& list, const Codings& codings, const Table& table);

  [[nodiscard]] const std::vector<TermColumn>& columns() const { return columns_; }

  /// One batch of a variable: its numbers, or its categories' indices.
  void read(std::size_t variable, std::size_t batch, double* out) const { readers_[variable](batch, out); }

  /// Writes its columns from `first` on. Those from `end` on serve as scratch, and are removed again.
  void fill(std::size_t batch, DesignBatch& out, std::size_t first, std::size_t end) const;

 private:
  static constexpr std::size_t kInScratch = SIZE_MAX;

  std::vector<TermColumn> columns_;
  std::vector<Reader> readers_;
  std::vector<std::size_t> starts_{0};  // of each variable's columns among the scratch, and their end
  std::vector<std::size_t> homes_;      // for a variable that is a column by itself, that column
};

/// A model applied to one table, which must outlive it.
class DesignMatrix {
 public:
  DesignMatrix(const Model& model, const Table& table);

  [[nodiscard]] const TermMatrix& fixed() const { return lists_.front(); }
  /// R's names for the columns of X, aliased ones included.
  [[nodiscard]] const Names& names() const { return names_; }

  /// A batch holds the columns of X and then these two.
  [[nodiscard]] std::size_t response_column() const { return names_.size(); }
  [[nodiscard]] std::size_t offset_column() const { return names_.size() + 1; }
  /// Unless the model is Gaussian and needs no slope store, these follow: the row's size, its weight in the
  /// likelihood, and a column for each of the model's effects.
  [[nodiscard]] std::size_t size_column() const { return names_.size() + 2; }
  [[nodiscard]] std::size_t weight_column() const { return names_.size() + 3; }
  [[nodiscard]] std::size_t effect_column(std::size_t effect) const { return names_.size() + 4 + effect; }
  [[nodiscard]] bool has_effect_columns() const { return width_ > weight_column(); }

  /// A binomial row without trials has none.
  void read_response(std::size_t batch, double* out) const;

  /// Whatever depends on a missing value, or on an unknown category, is NaN.
  void fill(std::size_t batch, DesignBatch& out) const;

 private:
  void fill_sizes(std::size_t batch, DesignBatch& out) const;

  const Table& table_;
  std::vector<TermMatrix> lists_;  // the fixed terms, and then any random ones
  Names names_;
  std::size_t width_;
  Reader response_;
  Reader failures_;
  Reader weights_;
  bool weights_are_sizes_;
  std::vector<Reader> offsets_;
};

}  // namespace crosshatch
