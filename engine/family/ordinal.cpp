// Ordered categories, with a cutpoint between each two.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/family/categorical.h"
#include "engine/family/cutpoints.h"
#include "engine/table/categories.h"

namespace crosshatch {
namespace {

class Ordinal final : public Family {
 public:
  explicit Ordinal(const Link& link)
      : Family({.name = "ordinal", .link = link.name, .latent = &link, .has_cutpoints = true}), link_(link) {}

  [[nodiscard]] Names code_response(const Model& model, const ResponseLabels& response) const override {
    if (!model.formula.fixed.intercept)
      refuse(
          "an ordinal model has cutpoints in place of an intercept. Remove the '0 +' or '- 1' from the "
          "formula.");
    Names categories = response_categories(model, response);
    if (categories.size() > kMaxCategories)
      refuse("the response {} has {} categories; the limit is {}. Use ⟦family=gaussian⟧.",
             in_quotes(response.column.name), categories.size(), kMaxCategories);
    if (model.options.categories.empty() && !response.column.labels_are_ordered && categories.size() > 2 &&
        !all_numbers(categories))
      refuse(
          "the order of the response's categories ({}) is not known. List them, lowest first, with "
          "⟦categories⟧.",
          join_some(categories, 12));
    return categories;
  }

  [[nodiscard]] Vector values_of(const Names& categories) const override {
    return category_values(categories, 1);
  }

  void add_parameters(const Model& model, ParameterLayout& layout) const override {
    const Names& categories = model.response_categories;
    for (std::size_t k = 1; k < categories.size(); ++k)
      layout.add(kCutpoints, {categories[k - 1] + "|" + categories[k]});
  }

  [[nodiscard]] ParameterBlock own_parameters(const ParameterLayout& layout) const override {
    return layout[kCutpoints];
  }

  [[nodiscard]] std::unique_ptr<Likelihood> likelihood(const ResponseTally& tally) const override {
    return cutpoint_likelihood(link_, tally);
  }

  [[nodiscard]] Moments moments(double predictor, double /*size*/, Own own) const override {
    double mean = 0;
    double squares = 0;
    for (std::size_t k = 0; k < own.size(); ++k) {
      const double above = link_.probability(predictor - own[k]);
      mean += above;
      squares += static_cast<double>(2 * k + 1) * above;
    }
    return {mean, squares - mean * mean};
  }

  // F(b) − F(a) = F(−a) − F(−b), of which the one in the lower tail keeps its digits.
  [[nodiscard]] double log_density(double response, double predictor, double /*size*/,
                                   Own own) const override {
    const auto category = static_cast<std::size_t>(response);
    if (category == 0) return link_.log_probability(own.front() - predictor);
    if (category == own.size()) return link_.log_probability(predictor - own.back());
    const double lower = own[category - 1] - predictor;
    const double upper = own[category] - predictor;
    const double larger = link_.log_probability(std::min(upper, -lower));
    return larger + std::log(-std::expm1(link_.log_probability(std::min(lower, -upper)) - larger));
  }

  [[nodiscard]] double draw(double predictor, double /*size*/, Own own, Random& random) const override {
    return static_cast<double>(std::ranges::lower_bound(own, predictor + link_.quantile(random.uniform())) -
                               own.begin());
  }

  [[nodiscard]] Forecaster forecaster(const Model& model, const OwnParameters& own,
                                      double tail) const override {
    Forecaster result = category_forecaster(link_, values_of(model.response_categories), own.means, tail);
    // Cutpoints move with the effects as an intercept would, with the opposite sign.
    result.shifts.assign(own.means.size(), -1 / static_cast<double>(own.means.size()));
    return result;
  }

  [[nodiscard]] ResponseCuts simulation_cuts(const Vector& cutpoints) const override {
    Vector labels(cutpoints.size() + 1);
    std::iota(labels.begin(), labels.end(), 1);
    return {cutpoints, labels};
  }

  [[nodiscard]] Vector balanced_cutpoints(double mean, double spread) const override {
    Vector cutpoints;
    for (const double z : {-1.2, -0.4, 0.4, 1.2}) cutpoints.push_back(mean + z * spread);
    return cutpoints;
  }

 private:
  const Link& link_;
};

}  // namespace

const Family& ordinal_family(const Link& link) {
  static const Ordinal logit(logit_link());
  static const Ordinal probit(probit_link());
  return &link == &logit_link() ? logit : probit;
}

}  // namespace crosshatch
