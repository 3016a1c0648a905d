#include "engine/model/model.h"

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

Names family_names() { return {"gaussian", "probit", "ordinal"}; }

}  // namespace

Family parse_family(std::string_view name) {
  if (const auto index = find_name(family_names(), name)) return static_cast<Family>(*index);
  refuse("unknown family {}. {}", in_quotes(name), suggest(name, family_names()));
}

std::string family_name(Family family) { return family_names()[static_cast<std::size_t>(family)]; }

Names Parameters::names() const {
  Names result;
  for (const std::string& name : coefficients) result.push_back("b[" + name + "]");
  for (const std::string& name : cutpoints) result.push_back("cutpoint[" + name + "]");
  for (const std::string& name : components) result.push_back("sigma2[" + name + "]");
  return result;
}

}  // namespace crosshatch
