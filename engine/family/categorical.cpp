#include "engine/family/categorical.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

void check_listed(const Names& categories, const Names& labels, const ResponseLabels& response) {
  const std::vector<std::uint32_t> matches = match_labels(labels, categories, true);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (matches[i] != kMissingCode) continue;
    const bool awkward = join(labels, "").find_first_of(",[") != std::string::npos;
    refuse("the response has the value {}, which ⟦categories⟧ does not list, in {}.{}", in_quotes(labels[i]),
           place_of(response, labels[i]),
           awkward ? " In the list, put double quotes around each label that has a comma or a bracket." : "");
  }
  for (std::uint32_t k = 0; k < categories.size(); ++k) {
    if (std::find(matches.begin(), matches.end(), k) != matches.end()) continue;
    if (match_labels({categories[k]}, {categories.begin(), categories.begin() + k}, true).front() !=
        kMissingCode)
      refuse("⟦categories⟧ lists {} twice.", in_quotes(categories[k]));
    refuse(
        "⟦categories⟧ lists {}, but no row that is used has that response, so the data cannot place its "
        "cutpoint. Leave it out.",
        in_quotes(categories[k]));
  }
}

Forecast forecast_of(const Link& link, const Vector& values, const Vector& cutpoints, double tail,
                     std::span<const double> draws, double variance) {
  Forecast forecast{};
  double below = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double through = k < cutpoints.size() ? link.mean_probability(cutpoints[k], draws, variance) : 1;
    forecast.probabilities.push_back(through - below);
    if (below < tail) forecast.lower = values[k];
    if (below < 1 - tail) forecast.upper = values[k];
    below = through;
  }
  if (forecast.lower > forecast.upper) std::swap(forecast.lower, forecast.upper);
  forecast.mean = kernels::dot(forecast.probabilities, values);
  double squares = 0;
  for (std::size_t k = 0; k < values.size(); ++k)
    squares += forecast.probabilities[k] * std::pow(values[k] - forecast.mean, 2);
  forecast.sd = std::sqrt(squares);
  return forecast;
}

}  // namespace

std::string place_of(const ResponseLabels& labels, const std::string& label) {
  const std::vector<std::uint32_t> matches = match_labels(labels.column.labels, {label}, true);
  std::uint64_t row = 0;
  while (row + 1 < labels.table.rows && (labels.used[row] == 0 || matches[labels.column.codes[row]] != 0))
    ++row;
  return labels.table.place(row);
}

Names response_categories(const Model& model, const ResponseLabels& response) {
  const Names labels = used_labels(response.column, response.used);
  const std::string name = in_quotes(response.column.name);
  if (labels.size() > 4 * kMaxCategories)
    refuse("the response {} has {} different values, too many for categories. Use ⟦family=gaussian⟧.", name,
           with_commas(labels.size()));
  Names categories = model.options.categories;
  if (categories.empty())
    categories = response.column.labels_are_ordered ? labels : sorted_categories(labels, true);
  check_listed(categories, labels, response);
  if (categories.size() < 2)
    refuse("the response {} is constant: every row has {}.", name, in_quotes(labels[0]));
  return categories;
}

Vector category_values(const Names& categories, double first_value) {
  Vector values(categories.size());
  std::iota(values.begin(), values.end(), first_value);
  if (all_numbers(categories))
    std::ranges::transform(categories, values.begin(),
                           [](const std::string& label) { return *to_number(label); });
  return values;
}

Forecaster category_forecaster(const Link& link, const Vector& values, const Vector& cutpoints, double tail) {
  const auto forecast = [=, &link, points = PredictorPoints(tail)](const Outlook& outlook) {
    Forecast result = forecast_of(link, values, cutpoints, tail, outlook.draws, outlook.fresh_variance);
    points.bound_mean(
        outlook,
        [&](double predictor) { return forecast_of(link, values, cutpoints, tail, {&predictor, 1}, 0).mean; },
        result);
    return result;
  };
  return {forecast};
}

}  // namespace crosshatch
