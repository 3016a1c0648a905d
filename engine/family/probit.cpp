// Two categories, with P(the second) = Φ(η).
#include "engine/base/errors.h"
#include "engine/family/categorical.h"

namespace crosshatch {
namespace {

class Probit final : public Family {
 public:
  Probit() : Family({.name = "probit", .has_categories = true}) {}

  [[nodiscard]] Names code_response(const Model& model, const Column& response,
                                    const RowFlags& used) const override {
    Names categories = response_categories(model, response, used);
    if (categories.size() == 2) return categories;
    refuse("⟦family=probit⟧ needs a response with two values, but {} has {}: {}. Use ⟦family=ordinal⟧.",
           in_quotes(response.name), categories.size(), join_some(categories));
  }

  [[nodiscard]] std::string success(const Model& model) const override {
    return model.response_categories.back();
  }

  [[nodiscard]] Forecaster forecaster(const Model& model, const ParameterLayout& /*layout*/,
                                      const Vector& /*means*/, double tail) const override {
    return category_forecaster(model.response_categories, 0, {0}, tail);
  }

  [[nodiscard]] ResponseCuts simulation_cuts(const Vector& /*cutpoints*/) const override {
    return {{0}, {0, 1}};
  }
};

}  // namespace

const Family& probit_family() {
  static const Probit family;
  return family;
}

}  // namespace crosshatch
