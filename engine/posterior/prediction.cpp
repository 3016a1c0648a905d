#include "engine/posterior/prediction.h"

#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/posterior/distribution.h"
#include "kernels/dense.h"

namespace crosshatch {

namespace {

/// The means of the parameters and of the effects may come from different draws. Their errors then do not
/// cancel, which matters where the data pin down only their sum. So the centre moves to within chance of the
/// joint draws' own mean. Returns how far, and takes that off the deviations.
double correct_centre(Vector& deviations) {
  constexpr double kStandardErrors = 3;
  const auto count = static_cast<double>(deviations.size());
  const double mean = std::reduce(deviations.begin(), deviations.end()) / count;
  const double chance =
      kStandardErrors *
      std::sqrt(std::max(0.0, kernels::dot(deviations, deviations) / count - mean * mean) / (count - 1));
  const double move = std::copysign(std::max(0.0, std::abs(mean) - chance), mean);
  for (double& deviation : deviations) deviation -= move;
  return move;
}

std::vector<std::size_t> choose_samples(const Posterior& posterior, const Effects& effects,
                                        std::size_t most) {
  const std::size_t available = posterior.length.chains * effects.kept_draws.size();
  if (available < 2)
    refuse("the run has only one draw of the effects. Fit again with a larger ⟦effect_draws⟧.");
  return spread_evenly(most, available);
}

}  // namespace

void PredictionTally::add(const PredictionTally& later) {
  for (std::size_t gap = 0; gap < kGaps; ++gap) {
    if (gaps[gap] == 0) first_rows[gap] = later.first_rows[gap];
    gaps[gap] += later.gaps[gap];
  }
  observed += later.observed;
  covered += later.covered;
  squared_error += later.squared_error;
}

Predictor::Predictor(const Posterior& posterior, Model model, Table table, const PredictionOptions& options)
    : posterior_(posterior),
      effects_(posterior.effects()),
      rows_(std::move(model), effects_->factors, std::move(table)),
      table_(rows_.table()),
      linear_(options.linear),
      joint_(posterior, *effects_, choose_samples(posterior, *effects_, options.samples)),
      deviations_(posterior.layout.size(), joint_.size()),
      baseline_(joint_.size()) {
  for (const std::string& name : posterior.layout[kCoefficients].labels)
    columns_.push_back(rows_.column_of(name));
  for (std::size_t j = 0; j < deviations_.rows(); ++j) {
    for (std::size_t s = 0; s < joint_.size(); ++s)
      deviations_(j, s) = joint_.parameter(j)[s] - joint_.means()[j];
  }
  find_covariance();
  set_forecaster((1 - options.level) / 2);
}

void Predictor::set_forecaster(double tail) {
  if (linear_) {
    forecaster_ = normal_forecaster(0, tail);
    return;
  }
  const Family& family = *posterior_.model->family;
  const ParameterBlock block = family.own_parameters(posterior_.layout);
  const double* means = joint_.means().data();
  forecaster_ = family.forecaster(
      *posterior_.model, {{means + block.first, means + block.end()}, joint_.parameters(block)}, tail);
  for (std::size_t j = 0; j < forecaster_.shifts.size(); ++j)
    kernels::add_scaled(forecaster_.shifts[j], deviations_.row(block.first + j), baseline_);
}

void Predictor::find_covariance() {
  const std::size_t variances = posterior_.layout[kVariances].first;
  const std::vector<EffectColumn> effects = posterior_.model->effects();
  if (effects.size() != effects_->factors.size())
    refuse("the run's effects do not follow from its formula, so the run is damaged.");
  const double* means = &joint_.means()[variances];
  covariance_ = Matrix::diagonal({means, means + effects.size()});
  std::size_t parameter = posterior_.layout[kCorrelations].first;
  for (const auto& [j, k] : correlated_pairs(effects)) {
    const Vector first = posterior_.series(variances + j);
    const Vector second = posterior_.series(variances + k);
    Vector products = posterior_.series(parameter++);
    for (std::size_t s = 0; s < products.size(); ++s) products[s] *= std::sqrt(first[s] * second[s]);
    covariance_(j, k) = covariance_(k, j) = Distribution(products).mean();
  }
}

Outlook Predictor::outlook_of(DesignBatch& design, std::size_t index, std::uint64_t row,
                              Vector& draws) const {
  const std::size_t samples = baseline_.size();
  Vector& deviations = draws = baseline_;
  Outlook linear{.centre = design.column(rows_.matrix().offset_column())[index]};
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    const double x = design.column(columns_[j])[index];
    linear.centre += x * joint_.means()[j];
    kernels::add_scaled(x, deviations_.row(j), deviations);
  }
  const DesignMatrix& matrix = rows_.matrix();
  const std::vector<NewRows::Effect>& used = rows_.effects();
  for (std::size_t u = 0; u < used.size(); ++u) {
    const NewRows::Effect& effect = used[u];
    const double value = rows_.effect_value(design, u, index);
    if (rows_.is_new(effect.factor, row)) {
      for (std::size_t v = 0; v < used.size(); ++v)
        linear.fresh_variance +=
            value * rows_.effect_value(design, v, index) * covariance_(effect.index, used[v].index);
      continue;
    }
    const std::uint32_t level = rows_.level(effect.factor, row);
    const double mean = effects_->factors[effect.index].means[level];
    linear.centre += value * mean;
    const std::span<const float> effects = joint_.effect(effect.first + level);
    for (std::size_t s = 0; s < samples; ++s) deviations[s] += value * (effects[s] - mean);
  }
  if (!posterior_.has_normal_predictors) linear.centre += correct_centre(deviations);
  linear.variance =
      linear.fresh_variance + kernels::dot(deviations, deviations) / static_cast<double>(samples);
  const double size = matrix.has_effect_columns() ? design.column(matrix.size_column())[index] : 1;
  linear.size = size > 0 ? size : std::nan("");
  if (posterior_.has_normal_predictors || !bounds_means()) {
    draws = {0};
    linear.fresh_variance = linear.variance;
  }
  const double shift =
      linear.centre - std::reduce(draws.begin(), draws.end()) / static_cast<double>(draws.size());
  for (double& draw : draws) draw += shift;
  linear.draws = draws;
  return linear;
}

Frame Predictor::heading() const {
  Names names{"mean", "sd", "lower", "upper", "linear_sd"};
  for (const std::string& category : categories()) names.push_back("p[" + category + "]");
  for (const NamedCount& factor : rows_.new_levels()) names.push_back("new_" + factor.name);
  if (bounds_means()) names.insert(names.end(), {"mean_lower", "mean_upper"});
  Frame frame;
  for (const std::string& name : names) frame.columns.emplace_back(name, Vector());
  return frame;
}

Frame Predictor::predict(std::size_t batch, PredictionTally& tally) const {
  DesignBatch design;
  rows_.matrix().fill(batch, design);
  Frame frame = heading();
  for (auto& column : frame.columns) column.second = Vector(design.rows(), std::nan(""));
  const Vector values = posterior_.model->family->values_of(categories());
  Vector cells;
  Vector draws;
  for (std::size_t i = 0; i < design.rows(); ++i) {
    const std::uint64_t row = batch * kBatchRows + i;
    const bool complete = rows_.is_complete(row);
    const Outlook linear = complete ? outlook_of(design, i, row, draws) : Outlook{};
    if (!complete || !std::isfinite(linear.centre) || !rows_.is_estimable(design, i)) {
      const auto gap = !complete ? PredictionTally::kMissingValue
                                 : (std::isfinite(linear.centre) ? PredictionTally::kNotEstimable
                                                                 : PredictionTally::kUnknownValue);
      if (tally.gaps[gap]++ == 0) tally.first_rows[gap] = row;
      continue;
    }
    const Forecast forecast = forecaster_.forecast(linear);
    cells = {forecast.mean, forecast.sd, forecast.lower, forecast.upper, std::sqrt(linear.variance)};
    cells.insert(cells.end(), forecast.probabilities.begin(), forecast.probabilities.end());
    for (std::size_t k = 0; k < rows_.new_levels().size(); ++k) cells.push_back(rows_.is_new(k, row) ? 1 : 0);
    if (bounds_means()) cells.insert(cells.end(), {forecast.mean_lower, forecast.mean_upper});
    for (std::size_t c = 0; c < cells.size(); ++c) std::get<Vector>(frame.columns[c].second)[i] = cells[c];

    double response = design.column(rows_.matrix().response_column())[i];
    if (linear_ || !std::isfinite(response) || std::isnan(forecast.sd)) continue;
    if (!values.empty()) response = values[static_cast<std::size_t>(response)];
    ++tally.observed;
    tally.squared_error += std::pow(response - forecast.mean, 2);
    tally.covered += forecast.lower <= response && response <= forecast.upper ? 1 : 0;
  }
  return frame;
}

Frame Predictor::conclude(const PredictionTally& tally) const {
  constexpr std::array<std::string_view, PredictionTally::kGaps> kCauses{
      "a missing value", "a category that the fit did not have, or a value that a function cannot take,",
      "a combination of covariates that the fit could not estimate"};
  Frame frame{.columns = heading().columns,
              .totals = {{"rows", static_cast<double>(table_.rows)}},
              .warnings = rows_.warnings(!linear_)};
  for (std::size_t gap = 0; gap < kCauses.size(); ++gap) {
    if (tally.gaps[gap] == 0) continue;
    frame.warnings.push_back(fmt::format("Rows with {} get empty cells: {} of {}, first {}.", kCauses[gap],
                                         with_commas(tally.gaps[gap]), with_commas(table_.rows),
                                         table_.place(tally.first_rows[gap])));
  }
  if (const Names& aliased = posterior_.data.aliased; posterior_.model->aliases.size() < aliased.size()) {
    frame.warnings.push_back(
        fmt::format("The fit could not estimate {}, and a run of its format does not record which rows that "
                    "affects. Their intervals are too narrow. Fit again to have them marked.",
                    join_some(aliased)));
  }
  for (const NamedCount& factor : rows_.new_levels())
    frame.totals["new_" + factor.name] = static_cast<double>(factor.count);
  if (const auto count = static_cast<double>(tally.observed); count > 0)
    frame.totals.insert({{"observed", count},
                         {"rmse", std::sqrt(tally.squared_error / count)},
                         {"coverage", static_cast<double>(tally.covered) / count}});
  return frame;
}

}  // namespace crosshatch
