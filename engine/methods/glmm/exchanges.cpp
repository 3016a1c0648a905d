#include "engine/methods/glmm/exchanges.h"

#include <cmath>

#include "engine/base/parallel.h"
#include "engine/methods/glmm/covariance_draw.h"
#include "engine/methods/glmm/setting.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

/// One column of a factor's effects under their prior, given the other columns.
class ColumnPrior {
 public:
  ColumnPrior(const RowStore& rows, GlmmState& state, std::size_t factor, std::size_t column)
      : q_(rows.factors[factor].columns),
        column_(column),
        effects_(state.effects[factor]),
        precision_(precision_of_root(state.roots[factor], q_)) {}

  [[nodiscard]] std::size_t levels() const { return effects_.size() / q_; }
  Lanes& operator[](std::size_t level) { return effects_[level * q_ + column_]; }
  [[nodiscard]] const Lanes& precision() const { return precision_[column_ * q_ + column_]; }
  /// Minus the slope of the log prior.
  [[nodiscard]] Lanes pull(std::size_t level) const {
    Lanes sum = precision_[column_ * q_] * effects_[level * q_];
    for (std::size_t k = 1; k < q_; ++k) sum += precision_[column_ * q_ + k] * effects_[level * q_ + k];
    return sum;
  }

 private:
  std::size_t q_;
  std::size_t column_;
  LargeVector<Lanes>& effects_;
  LaneVector precision_;
};

/// Draws t in b + Ut and α_i − c_i't.
void shift_coefficients(const GlmmSetting& setting, const LevelDirections& along, GlmmState& state,
                        LaneRandom& random) {
  constexpr std::size_t kLevels = 64;
  ColumnPrior effects(setting.rows, state, along.factor, along.column);
  std::array<Lanes, kLevels> buffer;
  const auto part = [&](std::size_t first) {
    return std::span(buffer).first(std::min(kLevels, effects.levels() - first));
  };
  LaneVector steps(along.loadings.columns());
  for (std::size_t first = 0; first < effects.levels(); first += kLevels) {
    for (std::size_t i = 0; i < part(first).size(); ++i) buffer[i] = effects.pull(first + i);
    kernels::add_column_products(along.loadings.row(first).data(), part(first), steps);
  }
  const LaneVector prior_slope = setting.prior_slope(state);
  for (std::size_t a = 0; a < along.precisions.size(); ++a) {
    const std::span<const double> direction = along.directions.row(a);
    for (std::size_t j = 0; j < direction.size(); ++j) steps[a] += direction[j] * prior_slope[j];
    const Lanes precision = effects.precision() + std::max(along.precisions[a], 0.0);
    steps[a] = steps[a] / precision + random.normal() / square_root(precision);
    for (std::size_t j = 0; j < direction.size(); ++j) state.coefficients[j] += direction[j] * steps[a];
  }
  for (std::size_t first = 0; first < effects.levels(); first += kLevels) {
    kernels::assign(nullptr, part(first));
    kernels::add_row_products(along.loadings.row(first).data(), steps, part(first));
    for (std::size_t i = 0; i < part(first).size(); ++i) effects[first + i] -= buffer[i];
  }
}

/// Draws each coarse effect with its fine ones making up for it, and then in the same way a factor on all of
/// them and on their SD, which would otherwise stick near zero.
void trade_nested(const GlmmSetting& setting, const Exchanges::SharedColumn& shared, GlmmState& state,
                  const Stream& stream, LaneRandom& random) {
  const Nesting& nesting = *shared.nesting;
  ColumnPrior coarse(setting.rows, state, nesting.coarse, shared.coarse);
  ColumnPrior fine(setting.rows, state, nesting.fine, shared.fine);
  LaneVector pulls(coarse.levels());
  LaneVector changes(coarse.levels());
  for (std::size_t i = 0; i < fine.levels(); ++i) pulls[nesting.parents[i]] += fine.pull(i);
  kernels::add_lane_normals(stream, 0, 1, changes);
  Lanes scale_slope;
  Lanes scale_precision;
  for (std::size_t i = 0; i < coarse.levels(); ++i) {
    const Lanes of_children = nesting.children[i].count * fine.precision();
    const Lanes precision = coarse.precision() + of_children;
    changes[i] = (pulls[i] - coarse.pull(i)) / precision + changes[i] / square_root(precision);
    coarse[i] += changes[i];
    scale_slope += coarse[i] * (pulls[i] - of_children * changes[i]);
    scale_precision += of_children * coarse[i] * coarse[i];
  }

  const std::size_t q = setting.rows.factors[nesting.coarse].columns;
  const std::span<Lanes> row = std::span(state.roots[nesting.coarse]).subspan(shared.coarse * q, q);
  const Lanes variance = kernels::dot(row, row);
  const VariancePrior& prior = setting.variance_priors[nesting.coarse][shared.coarse];
  const Lanes proposed = scale_slope / scale_precision + random.normal() / square_root(scale_precision);
  const Lanes growth = by_lane([&](std::size_t lane) {
    const double eta = std::log(variance[lane]);
    const double change = 2 * std::log1p(proposed[lane]);
    return std::log(random[lane].uniform()) <
                   prior.log_density(eta + change) - prior.log_density(eta) - change / 2
               ? proposed[lane]
               : 0;
  });
  for (Lanes& entry : row) entry += growth * entry;
  for (std::size_t i = 0; i < coarse.levels(); ++i) {
    changes[i] += growth * coarse[i];
    coarse[i] += growth * coarse[i];
  }
  for (std::size_t i = 0; i < fine.levels(); ++i) fine[i] -= changes[nesting.parents[i]];
}

bool are_same(const RowStore& rows, const Exchanges::SharedColumn& shared) {
  for (std::uint64_t row = 0; row < rows.rows && rows.effect_columns > 0; ++row) {
    if (rows.value(0, shared.nesting->coarse, row, shared.coarse) !=
        rows.value(0, shared.nesting->fine, row, shared.fine))
      return false;
  }
  return true;
}

}  // namespace

Exchanges::Exchanges(const Dataset& data, const Matrix& prior_precision) {
  const RowStore& rows = *data.rows;
  for (std::size_t k = 0; k < rows.factors.size(); ++k) {
    for (std::size_t j = 0; j < rows.factors[k].columns; ++j) directions_.push_back({k, j});
  }
  parallel_for(directions_.size(), [&](std::size_t d) {
    directions_[d] =
        find_level_directions(data, directions_[d].factor, directions_[d].column, prior_precision);
  });
  std::erase_if(directions_, [](const LevelDirections& along) { return along.precisions.empty(); });
  for (const Nesting& nesting : data.store.nestings) {
    for (std::size_t coarse = 0; coarse < rows.factors[nesting.coarse].columns; ++coarse) {
      for (std::size_t fine = 0; fine < rows.factors[nesting.fine].columns; ++fine) {
        if (are_same(rows, {&nesting, coarse, fine})) shared_.push_back({&nesting, coarse, fine});
      }
    }
  }
}

// Few levels say little of their covariance and their mean, and cost little, so those are drawn several
// times.
void Exchanges::draw(const GlmmSetting& setting, GlmmState& state, const Stream& stream,
                     LaneRandom& random) const {
  constexpr std::size_t kFewLevels = 100;
  std::uint32_t stage = kMaxGroupingFactors;
  for (int round = 0; round < 3; ++round) {
    const auto is_due = [&](std::size_t factor) {
      return round == 0 || setting.rows.factors[factor].levels() <= kFewLevels;
    };
    for (const SharedColumn& shared : shared_) {
      if (round == 0 || setting.store.is_small())
        trade_nested(setting, shared, state, stream.with_stage(stage++), random);
    }
    for (const LevelDirections& along : directions_) {
      if (is_due(along.factor)) shift_coefficients(setting, along, state, random);
    }
    for (std::size_t k = 0; k < state.roots.size(); ++k) {
      if (is_due(k))
        draw_covariance(setting.rows.factors[k], setting.variance_priors[k],
                        setting.data.model.options.prior.lkj_shape, state.effects[k], state.roots[k], random);
    }
  }
}

}  // namespace crosshatch
