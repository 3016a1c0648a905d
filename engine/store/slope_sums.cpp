// The passes over the table that build a slope store.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/store/slope_store.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

void reserve(const Store& store, double memory_limit, SlopeStore& slopes) {
  const std::size_t count = slopes.factors.size();
  double columns = 0;
  double bytes = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t q = slopes.factors[k].columns;
    columns += static_cast<double>(q);
    bytes += 8.0 * static_cast<double>(store.factors[k].levels() * q * (store.stride + 2 * q + 1));
  }
  bytes +=
      store.observations() * static_cast<double>(count) * (8 * columns + 4 * static_cast<double>(count - 1));
  require_memory(bytes, memory_limit, "storing this model's data", "Use fewer rows, slopes or factors.");
  for (std::size_t k = 0; k < count; ++k) {
    SlopeFactor& factor = slopes.factors[k];
    const std::vector<std::uint64_t>& counts = store.factors[k].counts;
    factor.response_sums.resize(counts.size() * factor.columns);
    factor.covariate_sums.resize(factor.response_sums.size() * store.stride);
    factor.row_starts.resize(counts.size() + 1);
    std::partial_sum(counts.begin(), counts.end(), factor.row_starts.begin() + 1);
    for (std::size_t other = 0; other < count; ++other) {
      factor.values.emplace_back(store.rows * slopes.factors[other].columns);
      factor.sources.emplace_back(other == k ? 0 : store.rows);
    }
    factor.pass_nanoseconds =
        (count > 1 ? 0.7 * columns * store.observations() : 0) +
        10.0 * static_cast<double>(factor.response_sums.size() * (factor.columns + store.stride));
  }
}

class RowCollector {
 public:
  RowCollector(const Design& design, const DesignMatrix& matrix, Store& store, SlopeStore& slopes)
      : design_(design),
        matrix_(matrix),
        store_(store),
        slopes_(slopes),
        p_(store.coefficients),
        products_(packed_size(p_ + 1)) {
    for (const SlopeFactor& factor : slopes.factors) {
      next_.push_back(factor.row_starts);
      firsts_.push_back(firsts_.back() + factor.columns);
    }
  }

  void collect() {
    map_in_order<Part>(
        design_.table.batches(), [&](std::size_t index, Part& part) { transform(index, part); },
        [&](std::size_t index, Part& part) {
          kernels::add_scaled(1, part.products, products_);
          slopes_.response_mean += part.response_sum / store_.observations();
          parallel_for(slopes_.factors.size(),
                       [&](std::size_t k) { distribute(k, design_.batch_starts[index], part); });
        });
    store_.set_products(products_);
  }

 private:
  struct Part {
    DesignBatch batch;
    Vector rows;  // x, y and every factor's z
    Vector products;
    double response_sum = 0;
  };

  [[nodiscard]] std::size_t width() const { return p_ + 1 + firsts_.back(); }

  void transform(std::size_t index, Part& part) const {
    DesignBatch& batch = part.batch;
    design_.fill(matrix_, index, batch);
    store_.conditioning.shift_and_fit(matrix_, *design_.model.family, batch);
    store_.conditioning.rotate(batch);
    part.response_sum = std::reduce(batch.column(p_).begin(), batch.column(p_).end());
    const std::span<double> roots = batch.column(matrix_.weight_column());
    for (double& weight : roots) weight = std::sqrt(weight / slopes_.mean_weight);
    part.rows.resize(batch.rows() * width());
    std::size_t place = 0;
    const auto take = [&](std::span<double> column, double centre, double spread) {
      for (std::size_t i = 0; i < column.size(); ++i)
        part.rows[i * width() + place] = column[i] = (column[i] - centre) * (roots[i] / spread);
      ++place;
    };
    part.products.clear();
    for (std::size_t j = 0; j <= p_; ++j) {
      take(batch.column(j), 0, 1);
      for (std::size_t k = 0; k <= j; ++k)
        part.products.push_back(kernels::dot(batch.column(j), batch.column(k)));
    }

    for (const SlopeFactor& factor : slopes_.factors) {
      for (std::size_t j = 0; j < factor.columns; ++j)
        take(batch.column(matrix_.effect_column(place - p_ - 1)), factor.centres[j], factor.spreads[j]);
    }
  }

  void distribute(std::size_t k, std::uint64_t first_row, const Part& part) {
    SlopeFactor& factor = slopes_.factors[k];
    for (std::size_t i = 0; i < part.batch.rows(); ++i) {
      const double* row = &part.rows[i * width()];
      const double* z = row + p_ + 1;
      const std::uint32_t level = design_.groupings[k].levels[first_row + i];
      const std::uint64_t place = next_[k][level]++;
      for (std::size_t other = 0; other < slopes_.factors.size(); ++other) {
        const std::size_t q = slopes_.factors[other].columns;
        for (std::size_t j = 0; j < q; ++j) factor.values[other][place * q + j] = z[firsts_[other] + j];
        if (other != k) factor.sources[other][place] = design_.groupings[other].levels[first_row + i];
      }
      for (std::size_t j = 0; j < factor.columns; ++j) {
        const std::size_t sum = level * factor.columns + j;
        const double value = z[firsts_[k] + j];
        factor.response_sums[sum] += value * row[p_];
        for (std::size_t a = 0; a < p_; ++a) factor.covariate_sums[sum * store_.stride + a] += value * row[a];
      }
    }
  }

  const Design& design_;
  const DesignMatrix& matrix_;
  Store& store_;
  SlopeStore& slopes_;
  std::size_t p_;
  Vector products_;
  std::vector<std::size_t> firsts_{0};            // of each factor's columns among all
  std::vector<std::vector<std::uint64_t>> next_;  // where each level's next row goes
};

/// Z'Z̃ in each level of a factor, where Z̃ are the columns of `other`.
Vector level_products(const SlopeStore& slopes, std::size_t factor, std::size_t other) {
  const SlopeFactor& own = slopes.factors[factor];
  const std::size_t q = own.columns;
  const std::size_t width = slopes.factors[other].columns;
  Vector products((own.row_starts.size() - 1) * q * width);
  for (std::size_t level = 0; level + 1 < own.row_starts.size(); ++level) {
    double* sums = &products[level * q * width];
    for (std::uint64_t row = own.row_starts[level]; row < own.row_starts[level + 1]; ++row) {
      for (std::size_t j = 0; j < q; ++j) {
        for (std::size_t m = 0; m < width; ++m)
          sums[j * width + m] += own.values[factor][row * q + j] * own.values[other][row * width + m];
      }
    }
  }
  return products;
}

/// Equal rows in another order give sums that differ in their last bits, so those bits are left out of the
/// comparison.
void form_tiers(const Vector& grams, SlopeFactor& factor) {
  constexpr int kComparedBits = 42;
  const std::size_t q = factor.columns;
  const std::size_t levels = grams.size() / (q * q);
  Vector keys = grams;
  const auto key_of = [&](std::uint32_t level) { return std::span(keys).subspan(level * q * q, q * q); };
  factor.mean_diagonal.resize(q);
  for (std::uint32_t level = 0; level < levels; ++level) {
    const std::span<double> key = key_of(level);
    for (std::size_t j = 0; j < q; ++j)
      factor.mean_diagonal[j] += key[j * q + j] / static_cast<double>(levels);
    const double quantum =
        std::ldexp(1, std::ilogb(1.1 * std::max(std::ranges::max(key), 1e-200)) - kComparedBits);
    for (double& entry : key) entry = std::round(entry / quantum) * quantum;
  }
  factor.members.resize(levels);
  std::iota(factor.members.begin(), factor.members.end(), 0);
  std::ranges::stable_sort(factor.members, [&](std::uint32_t a, std::uint32_t b) {
    return std::ranges::lexicographical_compare(key_of(a), key_of(b));
  });
  factor.tier_of.resize(levels);
  for (std::uint32_t m = 0; m < levels; ++m) {
    const std::uint32_t level = factor.members[m];
    if (m == 0 || !std::ranges::equal(key_of(level), key_of(factor.members[m - 1]))) {
      factor.tier_starts.push_back(m);
      factor.tier_sizes.push_back(0);
      factor.grams.insert(factor.grams.end(), &grams[level * q * q], &grams[level * q * q] + q * q);
    }
    ++factor.tier_sizes.back();
    factor.tier_of[level] = factor.tier_sizes.size() - 1;
  }
  factor.tier_starts.push_back(levels);
}

}  // namespace

SlopeStore build_slope_store(const Design& design, const DesignMatrix& matrix, Store& store,
                             double memory_limit) {
  const Standardisation standard = standardise(design, matrix);
  SlopeStore slopes{.mean_weight = standard.mean_weight};
  for (const EffectBasis& basis : standard.bases) slopes.factors.push_back({basis});
  reserve(store, memory_limit, slopes);
  RowCollector(design, matrix, store, slopes).collect();
  parallel_for(slopes.factors.size(),
               [&](std::size_t k) { form_tiers(level_products(slopes, k, k), slopes.factors[k]); });
  for (const Nesting& nesting : store.nestings)
    slopes.nested_products.push_back(level_products(slopes, nesting.fine, nesting.coarse));
  return slopes;
}

}  // namespace crosshatch
