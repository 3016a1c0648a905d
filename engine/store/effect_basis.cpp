#include "engine/store/effect_basis.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"

namespace crosshatch {
namespace {

struct Moments {
  double count = 0;
  double mean = 0;
  double squares = 0;  // about the mean

  static Moments of(std::span<const double> values) {
    if (values.empty()) return {};
    Moments moments{static_cast<double>(values.size())};
    for (const double value : values) moments.mean += (value - values.front()) / moments.count;
    moments.mean += values.front();
    for (const double value : values) moments.squares += (value - moments.mean) * (value - moments.mean);
    return moments;
  }

  void add(const Moments& more) {
    if (more.count == 0) return;
    const double change = more.mean - mean;
    squares += more.squares + change * change * count * more.count / (count + more.count);
    count += more.count;
    mean += change * (more.count / count);
  }
};

/// Of the weights, and then of each effect's column.
std::vector<Moments> find_moments(const Design& design, const DesignMatrix& matrix, std::size_t effects) {
  using Part = std::pair<DesignBatch, std::vector<Moments>>;
  std::vector<Moments> all(effects + 1);
  const auto measure = [&](std::size_t index, Part& part) {
    design.fill(matrix, index, part.first);
    part.second.clear();
    for (std::size_t j = 0; j < all.size(); ++j)
      part.second.push_back(Moments::of(part.first.column(matrix.weight_column() + j)));
  };
  map_in_order<Part>(design.table.batches(), measure, [&](std::size_t, const Part& part) {
    for (std::size_t j = 0; j < all.size(); ++j) all[j].add(part.second[j]);
  });
  return all;
}

/// Centring changes no model in a correlated term with an intercept, and only there. The categories of 0 + f
/// stay 0 and 1.
EffectBasis standardised(const GroupTerm& group, const Codings& codings, std::span<const Moments> moments) {
  EffectBasis basis;
  for (const RandomTerm& term : group.terms) {
    const std::size_t first = basis.columns;
    for (const TermColumn& column : term_columns(term.list, codings)) {
      const auto [count, mean, squares] = moments[basis.columns];
      const bool centred = term.correlated && term.list.intercept && !column.parts.empty();
      const double spread = std::sqrt(centred ? squares / (count - 1) : squares / count + mean * mean);
      if (!std::isfinite(spread))
        refuse("{} has infinite values, or values too large to square.", in_quotes(column.name));
      if (spread <= 1e-12 * std::abs(mean))
        refuse("{} is {:g} in every row, so {} can have no slope for it.", in_quotes(column.name), mean,
               in_quotes(group.name()));
      basis.centres.push_back(centred ? mean : 0);
      basis.spreads.push_back(!term.list.intercept && column.is_indicator() ? 1 : spread);
      basis.blocks.push_back(term.correlated ? first : basis.columns);
      ++basis.columns;
    }
  }
  basis.map = Matrix(basis.columns, basis.columns);
  for (std::size_t j = 0; j < basis.columns; ++j) {
    basis.map(j, j) = 1 / basis.spreads[j];
    basis.map(basis.blocks[j], j) -= basis.centres[j] / basis.spreads[j];
  }
  return basis;
}

}  // namespace

std::vector<std::pair<std::size_t, std::size_t>> EffectBasis::entries() const {
  std::vector<std::pair<std::size_t, std::size_t>> all;
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t k = blocks[j]; k <= j; ++k) all.emplace_back(j, k);
  }
  return all;
}

void EffectBasis::write_covariance(const Matrix& covariance, double unit, double*& variances,
                                   double*& correlations) const {
  const Matrix user = map * covariance * transpose(map);
  for (std::size_t j = 0; j < columns; ++j) {
    *variances++ = unit * unit * std::max(user(j, j), 0.0);
    for (std::size_t m = j + 1; m < columns && blocks[m] == blocks[j]; ++m) {
      const double product = user(j, j) * user(m, m);
      *correlations++ = product > 0 ? std::clamp(user(j, m) / std::sqrt(product), -1.0, 1.0) : 0;
    }
  }
}

void EffectBasis::write_effects(const LargeVector<Lanes>& working, LargeVector<Lanes>*& out) const {
  for (std::size_t j = 0; j < columns; ++j) {
    LargeVector<Lanes>& column = *out++;
    column.assign(working.size() / columns, Lanes());
    for (std::size_t m = 0; m < columns; ++m) {
      const double weight = map(j, m);
      for (std::size_t i = 0; weight != 0 && i < column.size(); ++i)
        column[i] += weight * working[i * columns + m];
    }
  }
}

Standardisation standardise(const Design& design, const DesignMatrix& matrix) {
  const std::vector<Moments> moments = find_moments(design, matrix, design.model.effects().size());
  Standardisation result{.mean_weight = moments.front().mean};
  std::size_t first = 1;
  for (const GroupTerm& group : design.model.formula.groups)
    first += result.bases
                 .emplace_back(standardised(group, design.model.codings, std::span(moments).subspan(first)))
                 .columns;
  return result;
}

}  // namespace crosshatch
