#include "engine/store/reduction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

using kernels::add_scaled;
using kernels::dot;

constexpr std::size_t kBatchesInTask = 8;
constexpr std::size_t kRowsInCache = 512;
constexpr std::size_t kManyIndicators = 32;

/// Updates the triangle R so that R'R grows by A'A, where `column(j)` is column j of A. Overwrites A.
template <class Columns>
void absorb(Matrix& triangle, const Columns& column) {
  for (std::size_t j = 0; j < triangle.rows(); ++j) {
    const double below = dot(column(j), column(j));
    // What is left of an aliased column shrinks with every batch, until its square would underflow.
    if (below < 1e-290) continue;
    const double diagonal =
        -std::copysign(std::sqrt(triangle(j, j) * triangle(j, j) + below), triangle(j, j));
    const double head = triangle(j, j) - diagonal;
    for (std::size_t k = j + 1; k < triangle.rows(); ++k) {
      const double weight = (head * triangle(j, k) + dot(column(j), column(k))) / (head * diagonal);
      triangle(j, k) += weight * head;
      add_scaled(weight, column(j), column(k));
    }
    triangle(j, j) = diagonal;
  }
}

class Reducer {
 public:
  Reducer(const Design& design, const DesignMatrix& matrix, const Vector& shift)
      : design_(design), matrix_(matrix), shift_(shift) {
    const auto is_indicator = [&](std::size_t j) {
      return j < matrix.response_column() && matrix.fixed().columns()[j].is_indicator() && shift[j] == 0;
    };
    std::size_t count = 0;
    for (std::size_t j = 0; j < shift.size(); ++j) count += is_indicator(j) ? 1 : 0;
    for (std::size_t j = 0; j < shift.size(); ++j)
      (count >= kManyIndicators && is_indicator(j) ? indicators_ : others_).push_back(j);
  }

  Reduction run(double response_origin) {
    Reduction result{.columns = Matrix(shift_.size(), shift_.size())};
    const Matrix slopes = indicators_.empty() ? Matrix() : regress_on_indicators(result.columns);
    const Matrix triangle = decompose_others(slopes, response_origin, result);
    for (std::size_t j = 0; j < others_.size(); ++j) {
      for (std::size_t i = 0; i <= j; ++i)
        result.columns(others_[j], indicators_.size() + i) = triangle(i, j);
    }
    return result;
  }

 private:
  struct Part {
    DesignBatch batch;
    std::vector<std::vector<std::uint32_t>> ones;  // for each row, the indicators that are 1
    Matrix sums;
    Vector deviations;  // of the response
    double response_sum = 0;
    double response_squares = 0;
  };

  /// Calls `work` for each batch of a task, with `sums` starting from zero, and then `finish` for the tasks
  /// in order.
  template <class Work, class Finish>
  void for_tasks(const Matrix& zero, const Work& work, const Finish& finish) const {
    const std::size_t batches = design_.table.batches();
    const auto task = [&](std::size_t index, Part& part) {
      part.sums = zero;
      part.response_sum = part.response_squares = 0;
      for (std::size_t b = index * kBatchesInTask; b < std::min(batches, (index + 1) * kBatchesInTask); ++b) {
        load(b, part);
        work(part);
      }
    };
    map_in_order<Part>((batches + kBatchesInTask - 1) / kBatchesInTask, task,
                       [&](std::size_t, Part& part) { finish(part); });
  }

  void load(std::size_t batch, Part& part) const {
    design_.fill(matrix_, batch, part.batch);
    shift_batch(matrix_, *design_.model.family, shift_, part.batch);
    for (const std::size_t j : others_) {
      if (std::isfinite(dot(part.batch.column(j), part.batch.column(j)))) continue;
      refuse("{} has infinite values, or values too large to square.",
             in_quotes(j < matrix_.response_column() ? matrix_.names()[j]
                                                     : design_.model.formula.response.label));
    }
    part.ones.resize(indicators_.empty() ? 0 : part.batch.rows());
    for (std::vector<std::uint32_t>& ones : part.ones) ones.clear();
    for (std::uint32_t d = 0; d < indicators_.size(); ++d) {
      const std::span<const double> column = part.batch.column(indicators_[d]);
      for (std::size_t i = 0; i < column.size(); ++i) {
        if (column[i] != 0) part.ones[i].push_back(d);
      }
    }
  }

  /// Fills in R's rows for the indicators, and returns each other column's coefficients on them.
  Matrix regress_on_indicators(Matrix& columns) const {
    const std::size_t count = indicators_.size();
    const Matrix zero(shift_.size(), count);
    Matrix products = zero;  // with the indicators: their own, and then the others'
    const auto add_products = [&](Part& part) {
      for (std::size_t i = 0; i < part.ones.size(); ++i) {
        for (const std::uint32_t d : part.ones[i]) {
          for (const std::uint32_t e : part.ones[i]) ++part.sums(d, e);
          for (std::size_t j = 0; j < others_.size(); ++j)
            part.sums(count + j, d) += part.batch.column(others_[j])[i];
        }
      }
    };
    for_tasks(zero, add_products,
              [&](const Part& part) { add_scaled(1, part.sums.entries(), products.entries()); });
    Vector counts;
    for (std::size_t d = 0; d < count; ++d) counts.push_back(products(d, d));
    const Matrix root = semidefinite_cholesky(products.block(0, count), counts, 1e-11);
    for (std::size_t d = 0; d < count; ++d)
      std::ranges::copy(root.row(d), columns.row(indicators_[d]).begin());

    Matrix slopes(others_.size(), count);
    for (std::size_t j = 0; j < others_.size(); ++j) {
      const std::span<double> x = slopes.row(j);
      for (std::size_t d = 0; d < count; ++d)
        x[d] = root(d, d) > 0 ? (products(count + j, d) - dot(root.row(d).first(d), x.first(d))) / root(d, d)
                              : 0;
      std::ranges::copy(x, columns.row(others_[j]).begin());
      for (std::size_t d = count; d-- > 0;) {
        x[d] = root(d, d) > 0 ? x[d] / root(d, d) : 0;
        add_scaled(-x[d], root.row(d).first(d), x.first(d));
      }
    }
    return slopes;
  }

  Matrix decompose_others(const Matrix& slopes, double response_origin, Reduction& result) const {
    const Matrix zero(others_.size(), others_.size());
    Matrix triangle = zero;
    const auto absorb_batch = [&](Part& part) {
      const std::span<const double> response = part.batch.column(others_.back());
      part.deviations.assign(response.begin(), response.end());
      kernels::scale_and_shift(1, -response_origin, part.deviations);
      part.response_sum += std::reduce(part.deviations.begin(), part.deviations.end());
      part.response_squares += dot(part.deviations, part.deviations);
      for (std::size_t j = 0; j < slopes.rows(); ++j) {
        const std::span<double> column = part.batch.column(others_[j]);
        for (std::size_t i = 0; i < column.size(); ++i) {
          for (const std::uint32_t d : part.ones[i]) column[i] -= slopes(j, d);
        }
      }
      for (std::size_t first = 0; first < part.batch.rows(); first += kRowsInCache) {
        const std::size_t count = std::min(kRowsInCache, part.batch.rows() - first);
        absorb(part.sums, [&](std::size_t j) { return part.batch.column(others_[j]).subspan(first, count); });
      }
    };
    for_tasks(zero, absorb_batch, [&](const Part& part) {
      Matrix columns = transpose(part.sums);
      absorb(triangle, [&](std::size_t j) { return columns.row(j); });
      result.response_sum += part.response_sum;
      result.response_squares += part.response_squares;
    });
    return triangle;
  }

  const Design& design_;
  const DesignMatrix& matrix_;
  const Vector& shift_;
  std::vector<std::size_t> indicators_;
  std::vector<std::size_t> others_;  // the response last
};

}  // namespace

Reduction reduce(const Design& design, const DesignMatrix& matrix, const Vector& shift,
                 double response_origin) {
  return Reducer(design, matrix, shift).run(response_origin);
}

void shift_batch(const DesignMatrix& matrix, const Family& family, const Vector& shift, DesignBatch& batch) {
  const std::span<double> response = batch.column(matrix.response_column());
  if (!family.traits.has_residual) std::fill(response.begin(), response.end(), 0.0);
  add_scaled(-1, batch.column(matrix.offset_column()), response);
  for (std::size_t j = 0; j < shift.size(); ++j) {
    if (shift[j] != 0) kernels::scale_and_shift(1, -shift[j], batch.column(j));
  }
}

}  // namespace crosshatch
