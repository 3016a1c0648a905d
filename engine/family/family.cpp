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
  return {options, parse_formula(options.formula), &find_family(options.family)};
}

ParameterLayout layout_of(const Model& model, const Names& coefficients) {
  ParameterLayout layout;
  layout.add(kCoefficients, coefficients);
  for (const GroupTerm& term : model.formula.groups) layout.add(kVariances, {term.name()});
  model.family->add_parameters(model, layout);
  return layout;
}

}  // namespace crosshatch
