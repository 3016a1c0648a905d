#include "engine/store/identification.h"

#include <fmt/format.h>

#include <cmath>

#include "engine/store/effect_information.h"

namespace crosshatch {
namespace {

/// The columns, with the residual as one more, that take part in a direction without information. That is
/// judged at Λ = I, in the entries of ΛΛ'.
std::vector<bool> unidentified_columns(const EffectBasis& factor, const kernels::GramTiers& tiers,
                                       double observations, bool has_residual) {
  constexpr double kNoInformation = 1e-9;
  const std::size_t q = factor.columns;
  std::vector<Lanes> root(q * q);
  for (std::size_t j = 0; j < q; ++j) root[j * q + j] = 1;
  EffectInformation information(q);
  information.add(tiers, root.data());

  std::vector<std::size_t> rows;
  std::vector<std::size_t> columns;
  for (const auto& [j, k] : factor.entries()) {
    rows.push_back(j);
    columns.push_back(k);
  }
  Matrix directions(rows.size(), q);
  for (std::size_t a = 0; a < rows.size(); ++a) directions(a, columns[a]) = 1;
  const Matrix fisher =
      information.matrix(0, rows, directions, observations).block(0, rows.size() + (has_residual ? 1 : 0));
  Vector scales;
  for (std::size_t a = 0; a < fisher.rows(); ++a)
    scales.push_back(fisher(a, a) > 0 ? 1 / std::sqrt(fisher(a, a)) : 0);
  const auto [values, vectors] =
      symmetric_eigen(Matrix::diagonal(scales) * fisher * Matrix::diagonal(scales));

  rows.push_back(q);
  columns.push_back(q);
  std::vector<bool> involved(q + 1);
  for (std::size_t e = 0; e < values.size() && values[e] < kNoInformation; ++e) {
    for (std::size_t a = 0; a < values.size(); ++a) {
      if (std::abs(vectors(a, e)) > 0.01) involved[rows[a]] = involved[columns[a]] = true;
    }
  }
  return involved;
}

std::vector<bool> unidentified_columns(const RowStore& store, std::size_t k) {
  const RowFactor& factor = store.factors[k];
  const std::size_t q = factor.columns;
  Vector grams(factor.levels() * q * q);
  for (std::size_t level = 0; level < factor.levels(); ++level) {
    for (std::uint64_t row = factor.starts[level]; row < factor.starts[level + 1]; ++row) {
      for (std::size_t e = 0; e < q * q; ++e)
        grams[level * q * q + e] += store.value(k, k, row, e / q) * store.value(k, k, row, e % q);
    }
  }
  const Vector sizes(factor.levels(), 1);
  return unidentified_columns(factor, {{q, grams.data()}, sizes}, 1, false);
}

}  // namespace

void warn_of_unidentified(Dataset& data) {
  const EffectColumn* effect = data.effects.data();
  for (std::size_t k = 0; k < data.store.factors.size(); ++k) {
    const std::vector<bool> involved =
        data.rows ? unidentified_columns(*data.rows, k)
                  : unidentified_columns(data.slopes->factors[k], data.slopes->factors[k].tiers(),
                                         data.store.observations(), true);
    Names terms;
    for (std::size_t j = 0; j + 1 < involved.size(); ++j, ++effect) {
      if (involved[j]) terms.push_back(in_quotes(effect->term));
    }
    if (terms.empty()) continue;
    data.summary.warnings.push_back(fmt::format(
        "The data cannot identify the covariance of {} in {}{}. It is left to the prior, a point estimate of "
        "it is arbitrary, and chains will be slow. {}",
        join_some(terms), in_quotes(effect[-1].group),
        involved.back() ? ", apart from the residual variance" : "",
        involved.back() ? "The levels have too few different rows for so many effects: remove one."
                        : "Remove a slope that repeats other terms, or that is constant within each level."));
  }
}

}  // namespace crosshatch
