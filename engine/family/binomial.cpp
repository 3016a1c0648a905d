// Successes in one trial or several, each with the probability F(η).
#include <algorithm>
#include <cmath>

#include "engine/base/discrete.h"
#include "engine/base/errors.h"
#include "engine/family/categorical.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

/// Numbers, some of which lie strictly between 0 and 1. Without trials they are only a slip to be named, and
/// two such labels are categories.
bool looks_like_proportions(const Names& labels, bool has_trials) {
  bool inside = false;
  for (const std::string& label : labels) {
    const std::optional<double> value = to_number(usual_spelling(label));
    if (!value || (!has_trials && (*value < 0 || *value > 1))) return false;
    inside = inside || (*value > 0 && *value < 1);
  }
  return inside && (has_trials || labels.size() > 2);
}

/// The label that fewest rows have, which is the likeliest slip.
std::string rarest_label(const ResponseLabels& response, const Names& categories) {
  const std::vector<std::uint32_t> matches = match_labels(response.column.labels, categories, true);
  std::vector<std::uint64_t> counts(categories.size());
  for (std::uint64_t row = 0; row < response.table.rows; ++row) {
    if (response.used[row] != 0) ++counts[matches[response.column.codes[row]]];
  }
  return categories[std::ranges::min_element(counts) - counts.begin()];
}

class Binomial final : public Family {
 public:
  Binomial(std::string_view name, const Link& link)
      : Family({.name = name,
                .link = link.name,
                .latent = &link,
                .has_trials = true,
                .overdispersion_remedy = "Add a grouping factor with a level for each row"}),
        link_(link) {}

  [[nodiscard]] Names code_response(const Model& model, const ResponseLabels& response) const override {
    if (model.options.categories.empty() &&
        looks_like_proportions(used_labels(response.column, response.used), !model.options.weights.empty()))
      return {};
    Names categories = response_categories(model, response);
    if (categories.size() == 2) return categories;
    const std::string rarest = rarest_label(response, categories);
    refuse(
        "⟦family={}⟧ needs a response with two values, but {} has {}: {}. The rarest is {}, in {}. Use "
        "⟦family=ordinal⟧, or cbind(successes, failures) for counts.",
        traits.name, in_quotes(response.column.name), categories.size(), join_some(categories),
        in_quotes(rarest), place_of(response, rarest));
  }

  [[nodiscard]] Vector values_of(const Names& categories) const override {
    return category_values(categories, 0);
  }

  [[nodiscard]] std::string success(const Model& model) const override {
    return model.response_categories.empty() ? "" : model.response_categories.back();
  }

  [[nodiscard]] std::unique_ptr<Likelihood> likelihood(const ResponseTally& tally) const override {
    return std::make_unique<Likelihood>(
        Likelihood::Outline{.density = link_.binary,
                            .intercept = link_.quantile(tally.mean),
                            .information = 3 * tally.mean * (1 - tally.mean) / link_.variance,
                            .magnitude = tally.weight_length,
                            .intercept_precision = std::pow(kCutpointPriorSd, -2)});
  }

  [[nodiscard]] Moments moments(double predictor, double size, Own /*own*/) const override {
    const double probability = link_.probability(predictor);
    return {probability, probability * (1 - probability) / trials_in(size)};
  }

  [[nodiscard]] double log_density(double response, double predictor, double size,
                                   Own /*own*/) const override {
    const double successes = response * size;
    const double failures = size - successes;
    if (failures == 0) return size * link_.log_probability(predictor);
    if (successes == 0) return size * link_.log_probability(-predictor);
    return log_gamma(size + 1) - log_gamma(successes + 1) - log_gamma(failures + 1) +
           successes * link_.log_probability(predictor) + failures * link_.log_probability(-predictor);
  }

  [[nodiscard]] double draw(double predictor, double size, Own /*own*/, Random& random) const override {
    return draw_binomial(trials_in(size), link_.probability(predictor), random) / trials_in(size);
  }

  [[nodiscard]] Forecaster forecaster(const Model& model, const OwnParameters& own,
                                      double tail) const override {
    if (model.response_categories.empty()) return Family::forecaster(model, own, tail);
    return category_forecaster(link_, values_of(model.response_categories), {0}, tail);
  }

  [[nodiscard]] ResponseCuts simulation_cuts(const Vector& /*cutpoints*/) const override {
    return {{0}, {0, 1}};
  }

 private:
  /// One, if they are not known.
  static double trials_in(double size) { return size > 1 ? std::round(size) : 1; }

  const Link& link_;
};

}  // namespace

const Family& binomial_family(const Link& link) {
  static const Binomial logit("binomial", logit_link());
  static const Binomial probit("probit", probit_link());
  return &link == &logit_link() ? logit : probit;
}

}  // namespace crosshatch
