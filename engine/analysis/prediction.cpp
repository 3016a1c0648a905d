#include "engine/analysis/prediction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/analysis/diagnostics.h"
#include "engine/base/errors.h"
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
      rows_(model.recipe, model.effects, table, model.rare_levels_dropped),
      tail_((1 - level) / 2),
      category_values_(values_of(model.recipe)) {
  for (const std::string& name : model.fitted.parameters.coefficients)
    columns_.push_back(rows_.column_of(name));
  const std::size_t available = model.fitted.length.chains * model.effect_draws.size();
  if (available < 2)
    refuse("the run has only one draw of the effects. Fit again with a larger --effect-draws.");
  std::vector<std::size_t> samples(std::min(available, kMostSamples));
  for (std::size_t s = 0; s < samples.size(); ++s) samples[s] = s * available / samples.size();
  gather_parameters(samples);

  for (const FactorEffects& effects : model.effects) {
    std::vector<float>& draws = effect_draws_.emplace_back();
    for (std::size_t i = 0; i < effects.labels.size(); ++i) {
      for (const std::size_t sample : samples)
        draws.push_back(effects.draws[sample * effects.labels.size() + i]);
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
  const DesignMatrix& matrix = rows_.matrix();
  matrix.fill(batch, design);
  // Cutpoints move with the effects as an intercept would, with the opposite sign.
  Vector baseline(samples);
  for (std::size_t j = parameters.coefficients.size(); j < parameters.first_variance(); ++j) {
    kernels::add_scaled(-1 / static_cast<double>(parameters.cutpoints.size()), deviations_.row(j), baseline);
  }
  std::vector<Prediction> predictions(design.rows(), Prediction{kNone, kNone, kNone, kNone, kNone, kNone});
  for (std::size_t i = 0; i < design.rows(); ++i) {
    Prediction& prediction = predictions[i];
    if (!rows_.is_complete(batch * kBatchRows + i)) {
      prediction.gap = Prediction::kMissingValue;
      continue;
    }
    Vector linear = baseline;
    double centre = design.column(matrix.offset_column())[i];
    double variance = 0;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const double x = design.column(columns_[j])[i];
      centre += x * means_[j];
      kernels::add_scaled(x, deviations_.row(j), linear);
    }
    for (std::size_t k = 0; k < effect_draws_.size(); ++k) {
      const std::uint32_t level = rows_.level(k, batch * kBatchRows + i);
      if (level == NewRows::kNewLevel) {
        prediction.new_levels |= 1U << k;
        variance += means_[parameters.first_variance() + k];
      } else {
        const double mean = model_.effects[k].means[level];
        centre += mean;
        for (std::size_t s = 0; s < samples; ++s) linear[s] += effect_draws_[k][level * samples + s] - mean;
      }
    }
    if (std::isnan(centre) || !rows_.is_estimable(design, i)) {
      prediction.gap = std::isnan(centre) ? Prediction::kUnknownValue : Prediction::kNotEstimable;
      continue;
    }
    describe_response(centre, variance + kernels::dot(linear, linear) / static_cast<double>(samples),
                      prediction);
    const double response = design.column(matrix.response_column())[i];
    prediction.observed = category_values_.empty() || std::isnan(response)
                              ? response
                              : category_values_[static_cast<std::size_t>(response)];
  }
  return predictions;
}

}  // namespace crosshatch
