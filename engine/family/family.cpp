#include "engine/family/family.h"

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

std::vector<const Family*> all_families() {
  return {&gaussian_family(), &probit_family(), &ordinal_family()};
}

}  // namespace

Names family_names() {
  Names names;
  for (const Family* family : all_families()) names.emplace_back(family->traits.name);
  return names;
}

const Family& find_family(std::string_view name) {
  if (const auto index = find_name(family_names(), name)) return *all_families()[*index];
  refuse("unknown family {}. {}", in_quotes(name), suggest(name, family_names()));
}

Model make_model(const ModelOptions& options) {
  Model model{options, parse_formula(options.formula), &find_family(options.family)};
  const ValueKind response = model.formula.response.kind;
  if (!model.family->traits.has_categories) {
    if (response == ValueKind::kCategories || !options.categories.empty())
      refuse("a response with categories needs ⟦family=probit⟧ or ⟦family=ordinal⟧.");
  } else if (response == ValueKind::kNumbers || response == ValueKind::kBasis) {
    refuse("a {} response cannot be transformed, except by a comparison such as y > 3.", options.family);
  } else if (model.has_slopes_or_weights()) {
    refuse("random slopes and ⟦weights⟧ need ⟦family=gaussian⟧.");
  }
  return model;
}

ParameterLayout layout_of(const Model& model, const Names& coefficients) {
  ParameterLayout layout;
  layout.add(kCoefficients, coefficients);
  const std::vector<EffectColumn> effects = model.effects();
  for (const EffectColumn& effect : effects) layout.add(kVariances, {effect.label()});
  for (const auto& [j, k] : correlated_pairs(effects))
    layout.add(kCorrelations, {effects[j].term + "," + effects[k].term + "|" + effects[j].group});
  model.family->add_parameters(model, layout);
  return layout;
}

}  // namespace crosshatch
