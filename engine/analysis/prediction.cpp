#include "engine/analysis/prediction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/analysis/diagnostics.h"
#include "engine/base/errors.h"
#include "engine/model/categories.h"
#include "engine/model/grouping.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::size_t kMostSamples = 1024;
constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

/// The labels themselves if they are numbers; otherwise 0 and 1 for a binary response, and ranks for an
/// ordinal one.
Vector values_of(const Recipe& recipe) {
  const Names& labels = recipe.response_categories;
  const bool numeric =
      std::all_of(labels.begin(), labels.end(), [](const std::string& label) { return to_number(label); });
  Vector values(labels.size());
  std::iota(values.begin(), values.end(), recipe.family == Family::kProbit ? 0 : 1);
  for (std::size_t k = 0; numeric && k < labels.size(); ++k) values[k] = to_number(labels[k]).value_or(0);
  return values;
}

}  // namespace

Predictor::Predictor(const FittedModel& model, const Table& table, double level)
    : model_(model),
      table_(table),
      matrix_(model.recipe, table),
      tail_((1 - level) / 2),
      category_values_(values_of(model.recipe)) {
  check_categories();
  for (const std::string& name : model.fitted.parameters.coefficients) {
    const auto column = find_name(matrix_.names(), name);
    if (!column)
      refuse("the run's coefficient {} does not follow from its formula, so the run is damaged.",
             in_quotes(name));
    columns_.push_back(*column);
  }
  const std::size_t available = model.fitted.length.chains * model.effect_draws.size();
  if (available < 2)
    refuse("the run has only one draw of the effects. Fit again with a larger --effect-draws.");
  std::vector<std::size_t> samples(std::min(available, kMostSamples));
  for (std::size_t s = 0; s < samples.size(); ++s) samples[s] = s * available / samples.size();
  gather_parameters(samples);

  for (std::size_t k = 0; k < model.effects.size(); ++k) {
    const FactorEffects& effects = model.effects[k];
    Grouping grouping = group_rows(table, model.recipe.formula.groups[k]);
    const std::vector<std::uint32_t> matches = match_categories(grouping.labels, effects.labels, false);
    for (std::uint32_t& code : grouping.levels) {
      if (code != kMissingCode) code = std::min(matches[code], kNewLevel);
    }
    FactorDraws& factor = factors_.emplace_back(FactorDraws{.row_levels = std::move(grouping.levels)});
    for (std::size_t i = 0; i < effects.labels.size(); ++i) {
      for (const std::size_t sample : samples)
        factor.draws.push_back(effects.draws[sample * effects.labels.size() + i]);
    }
  }
}

void Predictor::check_categories() const {
  const Recipe& recipe = model_.recipe;
  for (std::size_t v = 0; v < recipe.codings.size(); ++v) {
    const Names& known = recipe.codings[v].categories;
    if (known.empty()) continue;
    const Variable& variable = recipe.formula.variables[v];
    const Column& column = table_.column({variable.column, ColumnKind::kText});
    const std::vector<std::uint32_t> matches = match_categories(column.labels, known, variable.factor);
    for (std::uint64_t row = 0; row < table_.rows; ++row) {
      if (column.codes[row] == kMissingCode || matches[column.codes[row]] != kMissingCode) continue;
      refuse(
          "data row {} has {} in column {}, a category that the fit did not have and so has no coefficient "
          "for. It had {}.",
          row + 1, in_quotes(column.labels[column.codes[row]]), in_quotes(variable.column),
          join_some(known, 12));
    }
  }
}

void Predictor::gather_parameters(const std::vector<std::size_t>& samples) {
  const Fitted& fitted = model_.fitted;
  const std::size_t kept = model_.effect_draws.size();
  deviations_ = Matrix(fitted.parameters.size(), samples.size());
  for (std::size_t j = 0; j < deviations_.rows(); ++j) {
    const Vector series = fitted.series(j);
    means_.push_back(Distribution(series).mean());
    for (std::size_t s = 0; s < samples.size(); ++s) {
      deviations_(j, s) =
          series[samples[s] / kept * fitted.length.draws + model_.effect_draws[samples[s] % kept]] -
          means_[j];
    }
  }
}

void Predictor::describe_response(double centre, double variance, Prediction& prediction) const {
  const Parameters& parameters = model_.fitted.parameters;
  prediction.linear_sd = std::sqrt(variance);
  if (category_values_.empty()) {
    prediction.mean = centre;
    prediction.sd = std::sqrt(variance + means_.back());
    prediction.lower = centre + normal_quantile(tail_) * prediction.sd;
    prediction.upper = 2 * centre - prediction.lower;
    return;
  }
  double below = 0;
  for (std::size_t k = 0; k < category_values_.size(); ++k) {
    double through = 1;
    if (k + 1 < category_values_.size()) {
      const double cutpoint = parameters.cutpoints.empty() ? 0 : means_[parameters.coefficients.size() + k];
      through = normal_probability((cutpoint - centre) / std::sqrt(1 + variance));
    }
    prediction.probabilities.push_back(through - below);
    if (below < tail_) prediction.lower = category_values_[k];
    if (below < 1 - tail_) prediction.upper = category_values_[k];
    below = through;
  }
  if (prediction.lower > prediction.upper) std::swap(prediction.lower, prediction.upper);
  prediction.mean = kernels::dot(prediction.probabilities, category_values_);
  double squares = 0;
  for (std::size_t k = 0; k < category_values_.size(); ++k)
    squares += prediction.probabilities[k] * std::pow(category_values_[k] - prediction.mean, 2);
  prediction.sd = std::sqrt(squares);
}

std::vector<Prediction> Predictor::predict(std::size_t batch) const {
  const Parameters& parameters = model_.fitted.parameters;
  const std::size_t samples = deviations_.columns();
  DesignBatch design;
  matrix_.fill(batch, design);
  // Cutpoints move with the effects as an intercept would, with the opposite sign.
  Vector baseline(samples);
  for (std::size_t j = parameters.coefficients.size(); j < parameters.first_variance(); ++j) {
    kernels::add_scaled(-1 / static_cast<double>(parameters.cutpoints.size()), deviations_.row(j), baseline);
  }
  std::vector<Prediction> predictions(design.rows(), Prediction{kNone, kNone, kNone, kNone, kNone, kNone});
  for (std::size_t i = 0; i < design.rows(); ++i) {
    Prediction& prediction = predictions[i];
    Vector linear = baseline;
    double centre = design.column(matrix_.offset_column())[i];
    double variance = 0;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const double x = design.column(columns_[j])[i];
      centre += x * means_[j];
      kernels::add_scaled(x, deviations_.row(j), linear);
    }
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      const std::uint32_t level = factors_[k].row_levels[batch * kBatchRows + i];
      if (level == kMissingCode) {
        centre = kNone;
      } else if (level == kNewLevel) {
        prediction.new_levels |= 1U << k;
        variance += means_[parameters.first_variance() + k];
      } else {
        const double mean = model_.effects[k].means[level];
        centre += mean;
        for (std::size_t s = 0; s < samples; ++s) linear[s] += factors_[k].draws[level * samples + s] - mean;
      }
    }
    if (std::isnan(centre)) continue;
    describe_response(centre, variance + kernels::dot(linear, linear) / static_cast<double>(samples),
                      prediction);
    const double response = design.column(matrix_.response_column())[i];
    prediction.observed = category_values_.empty() || std::isnan(response)
                              ? response
                              : category_values_[static_cast<std::size_t>(response)];
  }
  return predictions;
}

}  // namespace crosshatch
