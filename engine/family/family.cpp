#include "engine/family/family.h"

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

/// The first with a name has that name's usual link.
std::vector<std::pair<std::string, const Family*>> all_families() {
  return {{"gaussian", &gaussian_family()},
          {"binomial", &binomial_family(logit_link())},
          {"binomial", &binomial_family(probit_link())},
          {"logit", &binomial_family(logit_link())},
          {"probit", &binomial_family(probit_link())},
          {"ordinal", &ordinal_family(probit_link())},
          {"ordinal", &ordinal_family(logit_link())},
          {"poisson", &poisson_family()},
          {"negbinomial", &negbinomial_family()}};
}

void check_formula(const Model& model) {
  const Family::Traits& family = model.family->traits;
  if (model.formula.failures && !family.has_trials)
    refuse("a response of cbind(successes, failures) needs ⟦family=binomial⟧.");
  for (const Variable* response : model.formula.responses()) {
    const bool has_categories = response->kind == ValueKind::kCategories || !model.options.categories.empty();
    if (has_categories && !has_labelled_response(model)) {
      if (family.has_trials) refuse("a response of counts or proportions has no categories.");
      refuse("a response with categories needs ⟦family=binomial⟧, ⟦family=probit⟧ or ⟦family=ordinal⟧.");
    }
    if (response->kind == ValueKind::kBasis ? !family.has_residual
                                            : response->kind == ValueKind::kNumbers && family.has_cutpoints)
      refuse("{} cannot be the response of the {} family. Compute the column first.", response->label,
             family.name);
  }
}

}  // namespace

Names family_names() {
  Names names;
  for (const auto& [name, family] : all_families()) add_new({name}, names);
  return names;
}

Names link_names() {
  Names names;
  for (const auto& [name, family] : all_families()) add_new({std::string(family->traits.link)}, names);
  return names;
}

const Family& find_family(std::string_view name, std::string_view link) {
  Names links;
  for (const auto& [known, family] : all_families()) {
    if (known != name) continue;
    if (link.empty() || link == family->traits.link) return *family;
    links.emplace_back(family->traits.link);
  }
  if (links.empty()) refuse("unknown family {}. {}", in_quotes(name), suggest(name, family_names()));
  refuse("⟦family={}⟧ takes the link {}, not {}.", name, join(links, " or "), in_quotes(link));
}

std::string unusual_link(const Family& family) {
  return std::string(&find_family(family.traits.name) == &family ? "" : family.traits.link);
}

std::string describe(const Family& family) {
  const Family::Traits& traits = family.traits;
  if (traits.latent == nullptr || traits.name == traits.link) return std::string(traits.name);
  return fmt::format("{} with the {} link", traits.name, traits.link);
}

Model make_model(const ModelOptions& options) {
  Model model{options, parse_formula(options.formula), &find_family(options.family, options.link)};
  check_formula(model);
  return model;
}

bool has_labelled_response(const Model& model) {
  return model.family->traits.latent != nullptr && !model.formula.failures &&
         model.formula.response.kind != ValueKind::kNumbers;
}

bool has_weights_as_sizes(const Model& model) {
  const Family::Traits& family = model.family->traits;
  return family.has_residual ||
         (family.has_trials && !model.formula.failures && model.response_categories.empty());
}

bool needs_slope_store(const Model& model) {
  return model.family->traits.has_residual &&
         (model.has_slopes_or_weights() || !model.options.prior.coefficients.empty());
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
