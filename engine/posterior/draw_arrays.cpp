#include "engine/posterior/draw_arrays.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "engine/posterior/joint_draws.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::uint32_t kResponsePurpose = 102;
constexpr std::uint32_t kNewLevelPurpose = 103;

bool depends_on_size(RowQuantity quantity) {
  return quantity == RowQuantity::kResponse || quantity == RowQuantity::kLogLikelihood;
}

/// Gives `array` its shape, and returns the draws that go into it.
JointDraws make_room(const Posterior& posterior, const Effects& effects, std::size_t quantities,
                     std::string_view noun, std::string_view remedy, const DrawLimits& limits,
                     DrawArray& array) {
  const std::size_t kept = effects.kept_draws.size();
  const std::vector<std::size_t> chosen = spread_evenly(limits.draws.value_or(kept), kept);
  array.chains = posterior.length.chains;
  for (const std::size_t draw : chosen) array.draws.push_back(effects.kept_draws[draw]);
  std::vector<std::size_t> samples;
  for (std::size_t chain = 0; chain < array.chains; ++chain) {
    for (const std::size_t draw : chosen) samples.push_back(chain * kept + draw);
  }
  // Whoever uses the draws makes at least one copy.
  const double bytes =
      static_cast<double>(samples.size()) * (2.0 * sizeof(double) * static_cast<double>(quantities) +
                                             sizeof(float) * static_cast<double>(effects.levels()));
  require_memory(
      bytes, limits.memory,
      fmt::format("working with {} for {}", counted(samples.size(), "draw"), counted(quantities, noun)),
      remedy);
  array.values.resize(samples.size() * quantities);
  return {posterior, effects, samples};
}

class RowEvaluator {
 public:
  RowEvaluator(const Posterior& posterior, const NewRows& rows, JointDraws joint, std::uint64_t seed)
      : rows_(rows),
        matrix_(rows.matrix()),
        family_(*posterior.model->family),
        joint_(std::move(joint)),
        own_(joint_.parameters(family_.own_parameters(posterior.layout))),
        values_(family_.traits.has_trials ? Vector()
                                          : family_.values_of(posterior.model->response_categories)),
        seed_(seed) {
    for (const std::string& name : posterior.layout[kCoefficients].labels)
      columns_.push_back(rows.column_of(name));
    if (std::ranges::any_of(rows.new_levels(), &NamedCount::count)) find_roots(posterior);
  }

  /// Returns the observed response. `design` has the row's batch.
  double evaluate(RowQuantity quantity, DesignBatch& design, std::uint64_t row, std::span<double> out) const {
    const std::size_t index = row % kBatchRows;
    const auto at_or_one = [&](std::size_t column) {
      return matrix_.has_effect_columns() ? design.column(column)[index] : 1;
    };
    const double response = design.column(matrix_.response_column())[index];
    const double size = at_or_one(matrix_.size_column());
    const double weight = at_or_one(matrix_.weight_column());
    const bool needs_size = depends_on_size(quantity);
    const bool has_no_trials = family_.traits.has_trials && size == 0;
    Random random(stream(kResponsePurpose, row));
    if (!set_predictors(design, row, out) || (needs_size && !(size > 0) && !has_no_trials) ||
        (quantity == RowQuantity::kLogLikelihood && !is_possible(response) && !has_no_trials)) {
      std::ranges::fill(out, std::nan(""));
    } else if (needs_size && has_no_trials) {
      std::ranges::fill(out, 0.0);
    } else if (quantity == RowQuantity::kMean) {
      for (std::size_t s = 0; s < out.size(); ++s) out[s] = mean(out[s], own_.row(s));
    } else if (quantity == RowQuantity::kResponse) {
      for (std::size_t s = 0; s < out.size(); ++s)
        out[s] = value_of(family_.draw(out[s], size, own_.row(s), random), size);
    } else if (quantity == RowQuantity::kLogLikelihood) {
      for (std::size_t s = 0; s < out.size(); ++s)
        out[s] = weight / size * family_.log_density(response, out[s], size, own_.row(s));
    }
    return has_no_trials ? 0 : value_of(response, size);
  }

 private:
  [[nodiscard]] Stream stream(std::uint32_t purpose, std::uint64_t item) const {
    return {.seed = seed_,
            .replication = static_cast<std::uint32_t>(item >> 32U),
            .purpose = purpose,
            .chain = static_cast<std::uint32_t>(item)};
  }

  /// For each draw, the lower root of the covariance of a level's effects.
  void find_roots(const Posterior& posterior) {
    const std::vector<EffectColumn> effects = posterior.model->effects();
    const auto pairs = correlated_pairs(effects);
    const Matrix variances = joint_.parameters(posterior.layout[kVariances]);
    const Matrix correlations = joint_.parameters(posterior.layout[kCorrelations]);
    for (std::size_t s = 0; s < joint_.size(); ++s) {
      const Vector diagonal(variances.row(s).begin(), variances.row(s).begin() + std::ssize(effects));
      Matrix covariance = Matrix::diagonal(diagonal);
      for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
        const auto [j, k] = pairs[pair];
        covariance(j, k) = covariance(k, j) = correlations(s, pair) * std::sqrt(diagonal[j] * diagonal[k]);
      }
      roots_.push_back(semidefinite_cholesky(covariance, diagonal, 1e-14));
    }
  }

  /// Returns whether the row has any.
  bool set_predictors(DesignBatch& design, std::uint64_t row, std::span<double> out) const {
    const std::size_t index = row % kBatchRows;
    if (!rows_.is_complete(row) || !rows_.is_estimable(design, index)) return false;
    std::ranges::fill(out, design.column(matrix_.offset_column())[index]);
    for (std::size_t j = 0; j < columns_.size(); ++j)
      kernels::add_scaled(design.column(columns_[j])[index], joint_.parameter(j), out);
    for (std::size_t u = 0; u < rows_.effects().size(); ++u) {
      const NewRows::Effect& effect = rows_.effects()[u];
      const double value = rows_.effect_value(design, u, index);
      const std::uint32_t level = rows_.level(effect.factor, row);
      if (rows_.is_new(effect.factor, row)) {
        add_new_effect(effect, level, value, out);
        continue;
      }
      const std::span<const float> draws = joint_.effect(effect.first + level);
      for (std::size_t s = 0; s < out.size(); ++s) out[s] += value * draws[s];
    }
    return std::isfinite(out.front());
  }

  void add_new_effect(const NewRows::Effect& effect, std::uint32_t level, double value,
                      std::span<double> out) const {
    for (const NewRows::Effect& source : rows_.effects()) {
      if (source.factor != effect.factor) continue;
      Random random(stream(kNewLevelPurpose, level).at(source.index));
      for (std::size_t s = 0; s < out.size(); ++s)
        out[s] += value * roots_[s](effect.index, source.index) * random.normal();
    }
  }

  [[nodiscard]] bool is_possible(double response) const {
    if (family_.traits.has_trials) return response >= 0 && response <= 1;
    return family_.traits.has_counts() ? response >= 0 && std::abs(response - std::round(response)) < 1e-6
                                       : std::isfinite(response);
  }

  [[nodiscard]] double mean(double predictor, Family::Own own) const {
    if (values_.empty()) return family_.moments(predictor, 1, own).mean;
    double sum = 0;
    for (std::size_t k = 0; k < values_.size(); ++k)
      sum += values_[k] * std::exp(family_.log_density(static_cast<double>(k), predictor, 1, own));
    return sum;
  }

  [[nodiscard]] double value_of(double response, double size) const {
    if (!values_.empty() && !std::isnan(response)) return values_[static_cast<std::size_t>(response)];
    return family_.traits.has_trials ? std::round(response * size) : response;
  }

  const NewRows& rows_;
  const DesignMatrix& matrix_;
  const Family& family_;
  JointDraws joint_;
  Matrix own_;
  Vector values_;  // of ordinal categories
  std::uint64_t seed_;
  std::vector<std::size_t> columns_;  // of the design, for each coefficient
  std::vector<Matrix> roots_;
};

/// Cuts places in `chosen`, taken in the order of their rows, into tasks that each need one batch.
std::vector<std::vector<std::size_t>> tasks_for(std::span<const std::uint64_t> chosen) {
  constexpr std::size_t kRowsInTask = 256;
  std::vector<std::size_t> order(chosen.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t place) { return chosen[place]; });
  std::vector<std::vector<std::size_t>> tasks;
  for (const std::size_t place : order) {
    if (tasks.empty() || tasks.back().size() == kRowsInTask ||
        chosen[tasks.back().front()] / kBatchRows != chosen[place] / kBatchRows)
      tasks.emplace_back();
    tasks.back().push_back(place);
  }
  return tasks;
}

void warn_of_gaps(const Table& table, std::span<const std::uint64_t> chosen, DrawArray& array) {
  const std::size_t samples = array.chains * array.draws.size();
  std::vector<std::uint64_t> gaps;
  for (std::size_t place = 0; place < chosen.size(); ++place) {
    if (std::isnan(array.values[place * samples])) gaps.push_back(chosen[place]);
  }
  if (gaps.empty()) return;
  array.quantities.warnings.push_back(
      fmt::format("Rows with a missing or impossible value, a weight of zero or covariates that the fit "
                  "could not estimate "
                  "get no draws: {} of {}, first {}.",
                  with_commas(gaps.size()), with_commas(chosen.size()), table.place(gaps.front())));
}

}  // namespace

DrawArray effect_draws(const Posterior& posterior, const EffectSelection& selection,
                       const DrawLimits& limits) {
  const std::shared_ptr<const Effects> effects = posterior.effects();
  std::vector<std::size_t> levels;
  Names groups;
  Names labels;
  Names terms;
  for (const auto& [factor, first] : selected_effects(*effects, selection)) {
    for (const std::size_t level : by_label(factor->labels)) {
      levels.push_back(first + level);
      groups.push_back(factor->name);
      labels.push_back(factor->labels[level]);
      terms.push_back(factor->term);
    }
  }
  DrawArray array{.quantities = {{{"group", groups}, {"level", labels}, {"term", terms}}}};
  const JointDraws joint = make_room(posterior, *effects, levels.size(), "effect",
                                     "Choose a ⟦group⟧, or fewer ⟦draws⟧.", limits, array);
  for (std::size_t i = 0; i < levels.size(); ++i)
    std::ranges::copy(joint.effect(levels[i]), &array.values[i * joint.size()]);
  return array;
}

DrawArray row_draws(const Posterior& posterior, const NewRows& rows, std::span<const std::uint64_t> chosen,
                    RowQuantity quantity, std::uint64_t seed, const DrawLimits& limits) {
  constexpr std::size_t kLeastForCrossValidation = 400;
  const Table& table = rows.table();
  if (const auto last = std::ranges::max_element(chosen); last != chosen.end() && *last >= table.rows)
    refuse("⟦rows⟧ goes beyond the table's {}.", counted(table.rows, "row"));
  if (quantity == RowQuantity::kLogLikelihood && !has_response(rows.model(), table))
    refuse("a log likelihood needs the response, {}, which the table lacks.",
           rows.model().formula.response_label());
  DrawArray array{.quantities = {.warnings = rows.warnings(depends_on_size(quantity))}};
  const RowEvaluator evaluator(posterior, rows,
                               make_room(posterior, *posterior.effects(), chosen.size(), "row",
                                         "Choose some ⟦rows⟧, or fewer ⟦draws⟧.", limits, array),
                               seed);
  const std::size_t samples = array.chains * array.draws.size();
  Vector observed(chosen.size());
  const auto tasks = tasks_for(chosen);
  parallel_for(tasks.size(), [&](std::size_t task) {
    DesignBatch design;
    rows.matrix().fill(chosen[tasks[task].front()] / kBatchRows, design);
    for (const std::size_t place : tasks[task])
      observed[place] =
          evaluator.evaluate(quantity, design, chosen[place], {&array.values[place * samples], samples});
  });
  array.quantities.columns = {{"row", Vector(chosen.begin(), chosen.end())}, {"observed", observed}};
  warn_of_gaps(table, chosen, array);
  if (quantity == RowQuantity::kLogLikelihood && !limits.draws && samples < kLeastForCrossValidation) {
    array.quantities.warnings.push_back(
        fmt::format("The fit kept only {} of the effects, too few for cross-validation. Fit again with "
                    "⟦effect_draws={}⟧.",
                    counted(samples, "draw"), (1023 + array.chains) / array.chains));
  }
  return array;
}

}  // namespace crosshatch
