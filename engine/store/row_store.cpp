#include "engine/store/row_store.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

bool has_proportions(const Model& model) {
  return model.family->traits.has_trials && model.response_categories.empty();
}
bool is_mixed(double proportion) { return proportion > 0 && proportion < 1; }

/// The used rows that become two.
std::vector<std::uint64_t> find_mixed_rows(const Design& design, const DesignMatrix& matrix) {
  std::vector<std::uint64_t> mixed;
  if (!has_proportions(design.model)) return mixed;
  Vector batch(kBatchRows);
  for (std::uint64_t row = 0, used = 0; row < design.table.rows; used += design.used[row++]) {
    if (row % kBatchRows == 0) matrix.read_response(row / kBatchRows, batch.data());
    if (design.used[row] != 0 && is_mixed(batch[row % kBatchRows])) mixed.push_back(used);
  }
  return mixed;
}

/// With zeros after its end, for the kernels to read.
template <class T>
LargeVector<T> padded(std::size_t size, std::size_t padding) {
  LargeVector<T> array(size + padding);
  std::fill_n(array.data() + size, padding, 0);
  return array;
}

void reserve(const Design& design, const std::vector<std::uint64_t>& mixed, double memory_limit,
             RowStore& store) {
  const std::size_t count = store.factors.size();
  const bool weighted = design.model.formula.failures || !design.model.options.weights.empty();
  require_memory(4.0 * static_cast<double>(store.rows * count *
                                           (store.width + store.effect_columns + count + (weighted ? 1 : 0))),
                 memory_limit, "storing this model's data", "Use fewer rows, coefficients or factors.");

  for (std::size_t k = 0; k < count; ++k) {
    RowFactor& factor = store.factors[k];
    factor.starts = design.groupings[k].counts;
    for (const std::uint64_t row : mixed) ++factor.starts[design.groupings[k].levels[row]];
    factor.starts.insert(factor.starts.begin(), 0);
    std::partial_sum(factor.starts.begin(), factor.starts.end(), factor.starts.begin());
    factor.covariates =
        padded<float>(store.rows * store.width, kernels::kRowGroup * store.width + kernels::kColumnGroup);
    factor.responses.resize(store.rows);
    if (weighted) factor.weights.resize(store.rows);
    factor.values.resize(store.rows * store.effect_columns);
    for (std::size_t other = 0; other < count; ++other)
      factor.sources.push_back(padded<std::uint32_t>(other == k ? 0 : store.rows, kernels::kRowGroup));
  }
}

class RowSorter {
 public:
  RowSorter(const Design& design, const DesignMatrix& matrix, const Store& store, RowStore& rows)
      : design_(design), matrix_(matrix), store_(store), rows_(rows) {
    for (const RowFactor& factor : rows.factors) next_.push_back(factor.starts);
  }

  void sort() {
    map_in_order<Part>(
        design_.table.batches(), [&](std::size_t index, Part& part) { transform(index, part); },
        [&](std::size_t index, Part& part) {
          parallel_for(rows_.factors.size(),
                       [&](std::size_t k) { distribute(k, design_.batch_starts[index], part); });
        });
  }

 private:
  struct Outcome {
    std::size_t row;  // in the batch
    float response;
    float weight;
  };
  struct Part {
    DesignBatch batch;
    std::vector<Outcome> outcomes;
    std::vector<float> rows;  // the covariates, and then the values
  };

  [[nodiscard]] std::size_t width() const { return rows_.width + rows_.effect_columns; }

  void list_outcomes(Part& part) const {
    const std::span<const double> responses = part.batch.column(matrix_.response_column());
    const std::span<const double> weights = part.batch.column(matrix_.weight_column());
    const bool splits = has_proportions(design_.model);
    part.outcomes.clear();
    for (std::size_t i = 0; i < responses.size(); ++i) {
      const auto add = [&](double response, double weight) {
        part.outcomes.push_back({i, static_cast<float>(response), static_cast<float>(weight)});
      };
      if (splits && is_mixed(responses[i])) {
        add(1, weights[i] * responses[i]);
        add(0, weights[i] * (1 - responses[i]));
      } else {
        add(weights[i] > 0 ? std::abs(std::round(responses[i])) : 0, weights[i]);
      }
    }
  }

  void transform(std::size_t index, Part& part) const {
    DesignBatch& batch = part.batch;
    design_.fill(matrix_, index, batch);
    list_outcomes(part);
    store_.conditioning.shift_and_fit(matrix_, *design_.model.family, batch);
    store_.conditioning.rotate(batch);
    part.rows.resize(batch.rows() * width());
    std::size_t place = 0;
    const auto take = [&](std::span<const double> column, double centre, double spread) {
      for (std::size_t i = 0; i < column.size(); ++i)
        part.rows[i * width() + place] = static_cast<float>((column[i] - centre) / spread);
      ++place;
    };
    for (std::size_t j = 0; j < rows_.width; ++j) take(batch.column(j), 0, j < store_.coefficients ? 1 : -1);
    for (const RowFactor& factor : rows_.factors) {
      for (std::size_t j = 0; j < factor.columns && rows_.effect_columns > 0; ++j)
        take(batch.column(matrix_.effect_column(factor.first_column + j)), factor.centres[j],
             factor.spreads[j]);
    }
  }

  void distribute(std::size_t k, std::uint64_t first_row, const Part& part) {
    RowFactor& factor = rows_.factors[k];
    for (const auto& [i, response, weight] : part.outcomes) {
      const std::uint64_t place = next_[k][design_.groupings[k].levels[first_row + i]]++;
      const float* row = part.rows.data() + i * width();
      std::copy_n(row, rows_.width, factor.covariates.data() + place * rows_.width);
      std::copy_n(row + rows_.width, rows_.effect_columns,
                  factor.values.data() + place * rows_.effect_columns);
      factor.responses[place] = response;
      if (!factor.weights.empty()) factor.weights[place] = weight;
      for (std::size_t other = 0; other < rows_.factors.size(); ++other) {
        if (other != k) factor.sources[other][place] = design_.groupings[other].levels[first_row + i];
      }
    }
  }

  const Design& design_;
  const DesignMatrix& matrix_;
  const Store& store_;
  RowStore& rows_;
  std::vector<std::vector<std::uint64_t>> next_;  // where each level's next row goes
};

void set_likelihood(const Family& family, std::size_t coefficients, RowStore& store) {
  const RowFactor& sorted = store.factors.front();
  ResponseTally tally;
  Vector means(store.width);
  for (std::uint64_t row = 0; row < store.rows; ++row) {
    const double weight = sorted.weights.empty() ? 1 : sorted.weights[row];
    const double response = sorted.responses[row];
    tally.weights[response] += weight;
    tally.total += weight;
    tally.mean += weight * response;
    tally.weight_length += weight * weight;
    tally.response_length += weight * weight * response * response;
    for (std::size_t j = 0; j < store.width; ++j) means[j] += sorted.covariates[row * store.width + j];
  }
  tally.mean /= tally.total;
  tally.weight_length = std::sqrt(tally.weight_length);
  tally.response_length = std::sqrt(tally.response_length);
  for (double& mean : means) mean /= static_cast<double>(store.rows);
  store.likelihood = family.likelihood(tally);
  store.total_weight = tally.total;
  store.constant = store.likelihood->outline.intercept - (store.width > coefficients ? means.back() : 0);
  means.resize(coefficients);
  store.column_means = std::move(means);
}

}  // namespace

kernels::RowColumns RowStore::columns(std::size_t order, std::size_t factor, std::uint64_t first,
                                      std::size_t count) const {
  if (effect_columns == 0) return {count};
  return {count, factors[order].values.data() + first * effect_columns + factors[factor].first_column,
          effect_columns, factors[factor].columns};
}

LevelValues RowStore::zero_level_values() const {
  LevelValues values;
  for (const RowFactor& factor : factors) values.emplace_back(factor.levels() * factor.columns);
  return values;
}

RowStore build_row_store(const Design& design, const DesignMatrix& matrix, const Store& store,
                         double memory_limit) {
  const Formula& formula = design.model.formula;
  const std::vector<std::uint64_t> mixed = find_mixed_rows(design, matrix);
  RowStore rows{.rows = store.rows + mixed.size(),
                .width = store.coefficients + (formula.offsets.empty() ? 0 : 1)};
  const Standardisation standard = standardise(design, matrix);
  for (const EffectBasis& basis : standard.bases) {
    rows.factors.push_back({basis, rows.effect_columns});
    if (formula.has_slopes()) rows.effect_columns += basis.columns;
  }
  reserve(design, mixed, memory_limit, rows);
  RowSorter(design, matrix, store, rows).sort();
  set_likelihood(*design.model.family, store.coefficients, rows);
  return rows;
}

}  // namespace crosshatch
