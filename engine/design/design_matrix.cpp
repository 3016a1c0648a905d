#include "engine/design/design_matrix.h"

#include <algorithm>
#include <cmath>

#include "engine/design/response.h"
#include "engine/family/family.h"

namespace crosshatch {
namespace {

Reader constant_reader(double value, const Table& table) {
  return number_reader({.kind = Expression::kNumber, .number = value}, table, {});
}

}  // namespace

void DesignBatch::keep_rows(const std::uint8_t* flags) {
  std::size_t kept = 0;
  for (std::size_t first = 0; first < values_.size(); first += kBatchRows) {
    kept = 0;
    for (std::size_t i = 0; i < rows_; ++i) {
      values_[first + kept] = values_[first + i];
      kept += flags[i];
    }
  }
  rows_ = kept;
}

TermMatrix::TermMatrix(const TermList& list, const Codings& codings, const Table& table)
    : columns_(term_columns(list, codings)) {
  for (const Variable& variable : list.variables) {
    const Names& categories = coding_of(codings, variable.label).categories;
    readers_.push_back(categories.empty()
                           ? number_reader(variable.expression, table, codings)
                           : category_reader(table.column(category_request(variable.expression)), categories,
                                             variable.kind != ValueKind::kColumn, table));
    starts_.push_back(starts_.back() + variable.width);
  }
  homes_.assign(readers_.size(), kInScratch);
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    const std::vector<TermColumn::Part>& parts = columns_[j].parts;
    if (parts.size() == 1 && parts[0].by_category.empty() && list.variables[parts[0].variable].width == 1)
      homes_[parts[0].variable] = j;
  }
}

void TermMatrix::fill(std::size_t batch, DesignBatch& out, std::size_t first, std::size_t end) const {
  const std::size_t rows = out.rows();
  out.resize(end + starts_.back(), rows);
  const auto place_of = [&](std::size_t v) {
    return homes_[v] != kInScratch ? first + homes_[v] : end + starts_[v];
  };
  for (std::size_t v = 0; v < readers_.size(); ++v) read(v, batch, out.column(place_of(v)).data());
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    if (columns_[j].parts.size() == 1 && homes_[columns_[j].parts[0].variable] == j) continue;
    const std::span<double> column = out.column(first + j);
    std::ranges::fill(column, 1.0);
    for (const TermColumn::Part& part : columns_[j].parts) {
      const std::span<const double> values = out.column(place_of(part.variable) + part.column);
      if (part.by_category.empty()) {
        for (std::size_t i = 0; i < rows; ++i) column[i] *= values[i];
        continue;
      }
      // A logical column may hold any number in a table to predict.
      const auto size = static_cast<double>(part.by_category.size());
      for (std::size_t i = 0; i < rows; ++i)
        column[i] *=
            values[i] >= 0 && values[i] < size ? part.by_category[static_cast<int>(values[i])] : std::nan("");
    }
  }
  out.resize(end, rows);
}

DesignMatrix::DesignMatrix(const Model& model, const Table& table)
    : table_(table),
      lists_{{model.formula.fixed, model.codings, table}},
      width_(fixed().columns().size() + 2),
      response_(has_response(model, table) ? response_reader(model, table)
                                           : constant_reader(std::nan(""), table)),
      weights_are_sizes_(has_weights_as_sizes(model)) {
  if (model.formula.failures && has_response(model, table))
    failures_ = number_reader(model.formula.failures->expression, table, model.codings);
  for (const TermColumn& column : fixed().columns()) names_.push_back(column.name);
  for (const Variable& offset : model.formula.offsets)
    offsets_.push_back(number_reader(offset.expression, table, model.codings));
  const std::string& weights = model.options.weights;
  if (model.family->traits.has_residual && !needs_slope_store(model)) return;
  weights_ = table.find({weights, ColumnKind::kNumbers}) != nullptr
                 ? number_reader({.name = weights}, table, {})
                 : constant_reader(1, table);
  width_ += 2;
  for (const GroupTerm& group : model.formula.groups) {
    for (const RandomTerm& term : group.terms)
      width_ += lists_.emplace_back(term.list, model.codings, table).columns().size();
  }
}

void DesignMatrix::read_response(std::size_t batch, double* out) const {
  response_(batch, out);
  if (!failures_) return;
  Vector failures(kBatchRows);
  failures_(batch, failures.data());
  for (std::size_t i = 0; i < table_.batch_rows(batch); ++i) out[i] /= out[i] + failures[i];
}

void DesignMatrix::fill_sizes(std::size_t batch, DesignBatch& out) const {
  const std::span<double> weights = out.column(weight_column());
  const std::span<double> sizes = out.column(size_column());
  weights_(batch, weights.data());
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = weights_are_sizes_ ? weights[i] : 1;
  if (!failures_) return;
  Vector failures(kBatchRows);
  response_(batch, sizes.data());
  failures_(batch, failures.data());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    sizes[i] += failures[i];
    weights[i] *= sizes[i];
  }
}

void DesignMatrix::fill(std::size_t batch, DesignBatch& out) const {
  out.resize(width_, table_.batch_rows(batch));
  std::size_t first = 0;
  for (const TermMatrix& list : lists_) {
    list.fill(batch, out, first, width_);
    first = &list == &fixed() ? effect_column(0) : first + list.columns().size();
  }
  if (weights_) fill_sizes(batch, out);
  const std::span<double> response = out.column(response_column());
  const std::span<double> offset = out.column(offset_column());
  std::ranges::fill(offset, 0.0);
  for (const Reader& reader : offsets_) {
    reader(batch, response.data());
    for (std::size_t i = 0; i < offset.size(); ++i) offset[i] += response[i];
  }
  read_response(batch, response.data());
}

}  // namespace crosshatch
