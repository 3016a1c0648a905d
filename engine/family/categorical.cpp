#include "engine/family/categorical.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/base/normal.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

void check_listed(const Names& categories, const Names& labels) {
  const std::vector<std::uint32_t> matches = match_labels(labels, categories, true);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (matches[i] != kMissingCode) continue;
    const bool awkward = join(labels, "").find_first_of(",[") != std::string::npos;
    refuse("the response has the value {}, which ⟦categories⟧ does not list.{}", in_quotes(labels[i]),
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

Forecast forecast_of(const Vector& values, const Vector& cutpoints, double tail, double centre,
                     double variance) {
  Forecast forecast{};
  double below = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double through =
        k < cutpoints.size() ? normal_probability((cutpoints[k] - centre) / std::sqrt(1 + variance)) : 1;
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

Names response_categories(const Model& model, const Column& response, const RowFlags& used) {
  const Names labels = used_labels(response, used);
  const std::string name = in_quotes(response.name);
  if (labels.size() > 4 * kMaxCategories)
    refuse("the response {} has {} different values, too many for categories. Use ⟦family=gaussian⟧.", name,
           with_commas(labels.size()));
  Names categories = model.options.categories;
  if (categories.empty()) categories = response.labels_are_ordered ? labels : sorted_categories(labels, true);
  check_listed(categories, labels);
  if (categories.size() < 2)
    refuse("the response {} is constant: every row has {}.", name, in_quotes(labels[0]));
  return categories;
}

Forecaster category_forecaster(const Names& categories, double first_value, const Vector& cutpoints,
                               double tail) {
  Vector values(categories.size());
  std::iota(values.begin(), values.end(), first_value);
  if (all_numbers(categories))
    std::ranges::transform(categories, values.begin(),
                           [](const std::string& label) { return *to_number(label); });
  return {[=](double centre, double variance, double) {
            return forecast_of(values, cutpoints, tail, centre, variance);
          },
          values};
}

}  // namespace crosshatch
