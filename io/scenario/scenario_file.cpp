#include "io/scenario/scenario_file.h"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/methods/methods.h"

namespace crosshatch::io {
namespace {

[[noreturn]] void refuse_at(const toml::node& node, std::string_view problem) {
  refuse("line {}: {}", node.source().begin.line, problem);
}

double as_number(const toml::node& node, std::string_view key) {
  const auto value = node.is_number() ? node.value<double>() : std::nullopt;
  if (!value || !std::isfinite(*value)) refuse_at(node, fmt::format("{} must be a number.", key));
  return *value;
}

/// One TOML table, whose keys must all be known.
class Section {
 public:
  Section(const toml::node& node, std::string_view title, const Names& keys)
      : table_(node.as_table()), title_(title) {
    if (table_ == nullptr)
      refuse_at(node, fmt::format("{} must be a table, as in {{ {} = ... }}.", title, keys.front()));
    for (const auto& [key, value] : *table_) {
      if (!find_name(keys, key.str()))
        refuse_at(value, fmt::format("unknown key {} in {}. {}", in_quotes(key.str()), title,
                                     suggest(key.str(), keys)));
    }
  }

  [[nodiscard]] const toml::node* find(std::string_view key) const { return table_->get(key); }
  [[nodiscard]] const toml::node& get(std::string_view key) const {
    if (find(key) == nullptr) refuse("{} needs the key {}.", title_, in_quotes(key));
    return *find(key);
  }

  [[nodiscard]] double number(std::string_view key, std::optional<double> otherwise = {}) const {
    return otherwise && find(key) == nullptr ? *otherwise : as_number(get(key), key);
  }
  [[nodiscard]] std::uint64_t count(std::string_view key, std::optional<double> otherwise = {},
                                    double most = 1e15) const {
    const double value = number(key, otherwise);
    if (value < 0 || value > most || value != std::floor(value))
      refuse_at(get(key), fmt::format("{} must be a whole number from 0 to {}.", key, most));
    return static_cast<std::uint64_t>(value);
  }
  template <class T>
  [[nodiscard]] T value(std::string_view key, T otherwise, std::string_view kind) const {
    if (find(key) == nullptr) return otherwise;
    const auto found = get(key).value_exact<T>();
    if (!found) refuse_at(get(key), fmt::format("{} must be {}.", key, kind));
    return *found;
  }
  [[nodiscard]] std::string text(std::string_view key, const std::string& otherwise) const {
    return value(key, otherwise, "text in quotes");
  }

  [[nodiscard]] std::vector<const toml::node*> list(std::string_view key) const {
    std::vector<const toml::node*> items;
    if (find(key) == nullptr) return items;
    if (!get(key).is_array()) refuse_at(get(key), fmt::format("{} must be a list in square brackets.", key));
    for (const toml::node& item : *get(key).as_array()) items.push_back(&item);
    return items;
  }
  [[nodiscard]] Vector numbers(std::string_view key) const {
    Vector values;
    for (const toml::node* item : list(key))
      values.push_back(as_number(*item, fmt::format("each entry of {}", key)));
    return values;
  }

  /// A number, a list or text, in the notation of `parameter_values`.
  [[nodiscard]] std::string parameter_text(std::string_view key) const {
    if (find(key) == nullptr || get(key).is_string()) return text(key, "");
    Names parts;
    for (const double entry : get(key).is_array() ? numbers(key) : Vector{number(key)})
      parts.push_back(fmt::format("{}", entry));
    return join(parts, ",");
  }

 private:
  const toml::table* table_;
  std::string title_;
};

void read_pattern(const Section& top, Scenario& scenario) {
  scenario.rows = top.count("rows");
  scenario.columns = top.count("columns");
  const Names patterns{"observed", "bands", "long_tail"};
  if (std::count_if(patterns.begin(), patterns.end(),
                    [&](const std::string& key) { return top.find(key) != nullptr; }) > 1) {
    refuse("give only one of observed, bands and long_tail.");
  }
  for (const toml::node* item : top.list("bands")) {
    const Section band(*item, "a band", {"rows", "observed"});
    scenario.bands.push_back({band.count("rows"), band.number("observed")});
  }
  if (const toml::node* node = top.find("long_tail")) {
    const Section tail(*node, "long_tail", {"ratings", "least"});
    scenario.long_tail = {tail.count("ratings"), tail.count("least", 20, 1e6)};
  } else if (scenario.bands.empty()) {
    scenario.bands.push_back({scenario.rows, top.number("observed", 1)});
  }
}

Covariates read_covariates(const toml::node& node) {
  const Names kinds{"normal", "binary", "shares"};
  const std::string name =
      Section(node, "a covariate", {"kind", "count", "variance", "probability"}).text("kind", "normal");
  const auto kind = find_name(kinds, name);
  if (!kind)
    refuse_at(node, fmt::format("unknown kind of covariate {}. {}", in_quotes(name), suggest(name, kinds)));
  Names keys{"kind", "count"};
  if (*kind != Covariates::kShares)
    keys.emplace_back(*kind == Covariates::kNormal ? "variance" : "probability");
  const Section section(node, fmt::format("a {} covariate", name), keys);
  return {static_cast<Covariates::Kind>(*kind), section.count("count", 1), section.number("variance", 1),
          section.number("probability", 0.5)};
}

void read_response(const Section& top, Scenario& scenario) {
  scenario.family = &find_family(top.text("family", "gaussian"), top.text("link", ""));
  scenario.intercept = top.value("intercept", false, "true or false");
  for (const toml::node* item : top.list("covariates")) scenario.covariates.push_back(read_covariates(*item));
  scenario.b = top.numbers("b");
  const Section variances(top.get("variances"), "variances", {"row", "col", "residual"});
  scenario.variances = {variances.number("row"), variances.number("col"), variances.number("residual", 1)};
  scenario.cutpoints = top.numbers("cutpoints");
  if (top.find("shape") != nullptr) scenario.shape = top.number("shape");
  if (const toml::node* node = top.find("cuts")) {
    const Section cuts(*node, "cuts", {"quantiles", "values"});
    scenario.cut_quantiles = cuts.numbers("quantiles");
    scenario.cut_values = cuts.numbers("values");
  }
}

void read_slopes(const toml::node& node, Scenario& scenario) {
  const Section factors(node, "slopes", {kScenarioFactors.begin(), kScenarioFactors.end()});
  for (std::size_t k = 0; k < 2; ++k) {
    const toml::node* own = factors.find(kScenarioFactors[k]);
    if (own == nullptr) continue;
    const Section section(*own, fmt::format("slopes.{}", kScenarioFactors[k]),
                          {"covariates", "variances", "correlations"});
    scenario.slopes[k] = {{}, section.numbers("variances"), section.numbers("correlations")};
    for (const toml::node* item : section.list("covariates"))
      scenario.slopes[k].covariates.push_back(item->value_or(std::string()));
  }
}

MethodPlan read_method(const Method& method, const toml::node& node) {
  Names keys;
  for (const CountOption& option : kCountOptions) {
    if (method.uses_subsets || !option.subsets_only) keys.emplace_back(option.key);
  }
  for (const TextOption& option : kTextOptions) {
    if (method.uses_subsets || !option.subsets_only) keys.emplace_back(option.key);
  }
  const Section section(node, fmt::format("methods.{}", method.name), keys);
  MethodPlan plan{.name = std::string(method.name)};
  for (const CountOption& option : kCountOptions) {
    if (section.find(option.key) != nullptr)
      plan.options.*option.member = section.count(option.key, {}, option.most);
  }
  for (const TextOption& option : kTextOptions)
    plan.options.*option.member = section.parameter_text(option.key);
  return plan;
}

void read_methods(const toml::node& node, Scenario& scenario) {
  Names names;
  for (const Method& method : all_methods()) names.emplace_back(method.name);
  const Section methods(node, "methods", names);
  for (const Method& method : all_methods()) {
    if (const toml::node* settings = methods.find(method.name))
      scenario.methods.push_back(read_method(method, *settings));
  }
}

}  // namespace

Scenario parse_scenario(std::string_view text, const std::string& name) {
  try {
    const toml::table document = toml::parse(text);
    const Section top(document, "the scenario",
                      {"rows", "columns", "observed", "bands", "long_tail", "intercept", "covariates", "b",
                       "variances", "family", "link", "shape", "cutpoints", "cuts", "prior", "replications",
                       "methods", "slopes", "formula"});
    Scenario scenario;
    read_pattern(top, scenario);
    read_response(top, scenario);
    if (const toml::node* slopes = top.find("slopes")) read_slopes(*slopes, scenario);
    scenario.formula = top.text("formula", "");
    scenario.prior.name = top.text("prior", "default");
    scenario.replications = static_cast<std::uint32_t>(top.count("replications", 100, 1e6));
    if (const toml::node* methods = top.find("methods")) read_methods(*methods, scenario);
    if (scenario.methods.empty()) scenario.methods.push_back({.name = "collapsed"});
    validate(scenario);
    return scenario;
  } catch (const toml::parse_error& error) {
    refuse("{}: line {} is not valid TOML. {}.", name, error.source().begin.line, error.description());
  } catch (const InputError& error) {
    refuse("{}: {}", name, error.what());
  }
}

}  // namespace crosshatch::io
