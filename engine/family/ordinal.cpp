// Ordered categories, with a cutpoint between each two.
#include <numeric>

#include "engine/base/errors.h"
#include "engine/family/categorical.h"
#include "engine/table/categories.h"

namespace crosshatch {
namespace {

class Ordinal final : public Family {
 public:
  Ordinal() : Family({.name = "ordinal", .has_categories = true, .has_cutpoints = true}) {}

  [[nodiscard]] Names code_response(const Model& model, const Column& response,
                                    const RowFlags& used) const override {
    if (!model.formula.fixed.intercept)
      refuse(
          "an ordinal model has cutpoints in place of an intercept. Remove the '0 +' or '- 1' from the "
          "formula.");
    Names categories = response_categories(model, response, used);
    if (categories.size() > kMaxCategories)
      refuse("the response {} has {} categories; the limit is {}. Use ⟦family=gaussian⟧.",
             in_quotes(response.name), categories.size(), kMaxCategories);
    if (model.options.categories.empty() && !response.labels_are_ordered && categories.size() > 2 &&
        !all_numbers(categories))
      refuse(
          "the order of the response's categories ({}) is not known. List them, lowest first, with "
          "⟦categories⟧.",
          join_some(categories, 12));
    return categories;
  }

  void add_parameters(const Model& model, ParameterLayout& layout) const override {
    const Names& categories = model.response_categories;
    for (std::size_t k = 1; k < categories.size(); ++k)
      layout.add(kCutpoints, {categories[k - 1] + "|" + categories[k]});
  }

  [[nodiscard]] Forecaster forecaster(const Model& model, const ParameterLayout& layout, const Vector& means,
                                      double tail) const override {
    const ParameterBlock& block = layout[kCutpoints];
    Forecaster result = category_forecaster(model.response_categories, 1,
                                            {means.begin() + block.first, means.begin() + block.end()}, tail);
    // Cutpoints move with the effects as an intercept would, with the opposite sign.
    for (std::size_t j = block.first; j < block.end(); ++j)
      result.shifts.emplace_back(j, -1 / static_cast<double>(block.size()));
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
};

}  // namespace

const Family& ordinal_family() {
  static const Ordinal family;
  return family;
}

}  // namespace crosshatch
