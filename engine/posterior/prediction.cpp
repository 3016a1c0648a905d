#include "engine/posterior/prediction.h"

#include <cmath>

#include "engine/base/errors.h"
#include "engine/posterior/distribution.h"
#include "kernels/dense.h"

namespace crosshatch {

void PredictionTally::add(const PredictionTally& later) {
  for (std::size_t gap = 0; gap < kGaps; ++gap) {
    if (gaps[gap] == 0) first_rows[gap] = later.first_rows[gap];
    gaps[gap] += later.gaps[gap];
  }
  observed += later.observed;
  covered += later.covered;
  squared_error += later.squared_error;
}

Predictor::Predictor(const Posterior& posterior, const Table& table, double level)
    : posterior_(posterior),
      table_(table),
      effects_(posterior.effects()),
      rows_(*posterior.model, effects_->factors, table) {
  constexpr std::size_t kMostSamples = 1024;
  for (const std::string& name : posterior.layout[kCoefficients].labels)
    columns_.push_back(rows_.column_of(name));
  const std::size_t available = posterior.length.chains * effects_->kept_draws.size();
  if (available < 2)
    refuse("the run has only one draw of the effects. Fit again with a larger ⟦effect_draws⟧.");
  std::vector<std::size_t> samples(std::min(available, kMostSamples));
  for (std::size_t s = 0; s < samples.size(); ++s) samples[s] = s * available / samples.size();
  gather(samples);
  forecaster_ =
      posterior.model->family->forecaster(*posterior.model, posterior.layout, means_, (1 - level) / 2);
  baseline_.resize(samples.size());
  for (const auto& [parameter, weight] : forecaster_.shifts)
    kernels::add_scaled(weight, deviations_.row(parameter), baseline_);
}

/// A sample counts the joint draws of the effects, chain after chain.
void Predictor::gather(const std::vector<std::size_t>& samples) {
  const std::vector<std::uint32_t>& kept = effects_->kept_draws;
  deviations_ = Matrix(posterior_.layout.size(), samples.size());
  for (std::size_t j = 0; j < deviations_.rows(); ++j) {
    const Vector series = posterior_.series(j);
    means_.push_back(Distribution(series).mean());
    for (std::size_t s = 0; s < samples.size(); ++s)
      deviations_(j, s) =
          series[samples[s] / kept.size() * posterior_.length.draws + kept[samples[s] % kept.size()]] -
          means_[j];
  }
  Vector draw(effects_->levels());
  effect_draws_.resize(draw.size() * samples.size());
  for (std::size_t s = 0; s < samples.size(); ++s) {
    posterior_.draws->read_effects(samples[s] / kept.size(), {samples[s] % kept.size(), 1}, draw);
    for (std::size_t i = 0; i < draw.size(); ++i)
      effect_draws_[i * samples.size() + s] = static_cast<float>(draw[i]);
  }
}

Predictor::Linear Predictor::linear_predictor(DesignBatch& design, std::size_t index,
                                              std::uint64_t row) const {
  const std::size_t samples = baseline_.size();
  Vector deviations = baseline_;
  Linear linear{design.column(rows_.matrix().offset_column())[index], 0};
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    const double x = design.column(columns_[j])[index];
    linear.centre += x * means_[j];
    kernels::add_scaled(x, deviations_.row(j), deviations);
  }
  const float* draws = effect_draws_.data();
  for (std::size_t k = 0; k < effects_->factors.size();
       draws += effects_->factors[k++].labels.size() * samples) {
    const std::uint32_t level = rows_.level(k, row);
    if (level == NewRows::kNewLevel) {
      linear.variance += means_[posterior_.layout[kVariances].first + k];
      continue;
    }
    const double mean = effects_->factors[k].means[level];
    linear.centre += mean;
    for (std::size_t s = 0; s < samples; ++s) deviations[s] += draws[level * samples + s] - mean;
  }
  linear.variance += kernels::dot(deviations, deviations) / static_cast<double>(samples);
  return linear;
}

Frame Predictor::heading() const {
  Names names{"mean", "sd", "lower", "upper", "linear_sd"};
  for (const std::string& category : posterior_.model->response_categories)
    names.push_back("p[" + category + "]");
  for (const FactorEffects& factor : effects_->factors) names.push_back("new_" + factor.name);
  Frame frame;
  for (const std::string& name : names) frame.columns.emplace_back(name, Vector());
  return frame;
}

Frame Predictor::predict(std::size_t batch, PredictionTally& tally) const {
  DesignBatch design;
  rows_.matrix().fill(batch, design);
  Frame frame = heading();
  for (auto& column : frame.columns) column.second = Vector(design.rows(), std::nan(""));
  Vector cells;
  for (std::size_t i = 0; i < design.rows(); ++i) {
    const std::uint64_t row = batch * kBatchRows + i;
    const bool complete = rows_.is_complete(row);
    const Linear linear = complete ? linear_predictor(design, i, row) : Linear{};
    if (!complete || !std::isfinite(linear.centre) || !rows_.is_estimable(design, i)) {
      const auto gap = !complete ? PredictionTally::kMissingValue
                                 : (std::isfinite(linear.centre) ? PredictionTally::kNotEstimable
                                                                 : PredictionTally::kUnknownValue);
      if (tally.gaps[gap]++ == 0) tally.first_rows[gap] = row;
      continue;
    }
    const Forecast forecast = forecaster_.forecast(linear.centre, linear.variance);
    cells = {forecast.mean, forecast.sd, forecast.lower, forecast.upper, std::sqrt(linear.variance)};
    cells.insert(cells.end(), forecast.probabilities.begin(), forecast.probabilities.end());
    for (std::size_t k = 0; k < effects_->factors.size(); ++k)
      cells.push_back(rows_.level(k, row) == NewRows::kNewLevel ? 1 : 0);
    for (std::size_t c = 0; c < cells.size(); ++c) std::get<Vector>(frame.columns[c].second)[i] = cells[c];

    double response = design.column(rows_.matrix().response_column())[i];
    if (std::isnan(response)) continue;
    if (!forecaster_.category_values.empty())
      response = forecaster_.category_values[static_cast<std::size_t>(response)];
    ++tally.observed;
    tally.squared_error += std::pow(response - forecast.mean, 2);
    tally.covered += forecast.lower <= response && response <= forecast.upper ? 1 : 0;
  }
  return frame;
}

Frame Predictor::conclude(const PredictionTally& tally) const {
  constexpr std::array<std::string_view, PredictionTally::kGaps> kCauses{
      "a missing value", "a category that the fit did not have, or a value with no logarithm,",
      "a combination of covariates that the fit could not estimate"};
  Frame frame{.columns = heading().columns,
              .totals = {{"rows", static_cast<double>(table_.rows)}},
              .warnings = rows_.warnings()};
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
