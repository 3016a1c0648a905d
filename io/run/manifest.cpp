#include "io/run/manifest.h"

#include "engine/base/errors.h"
#include "engine/base/message.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"
#include "io/scenario/scenario_file.h"
#include "io/system/json.h"

namespace crosshatch::io {
namespace {

constexpr std::string_view kFormatName = "crosshatch-run";

Json options_to_json(const MethodOptions& options) {
  Json json = Json::object();
  for (const CountOption& option : kCountOptions) {
    if (const Count& value = options.*option.member) json[std::string(option.key)] = *value;
  }
  for (const TextOption& option : kTextOptions) {
    if (!(options.*option.member).empty()) json[std::string(option.key)] = options.*option.member;
  }
  return json;
}

MethodOptions options_from_json(const Json& json) {
  MethodOptions options;
  for (const CountOption& option : kCountOptions) {
    if (const std::string key(option.key); json.contains(key))
      options.*option.member = json.at(key).get<std::uint32_t>();
  }
  for (const TextOption& option : kTextOptions)
    options.*option.member = json.value(std::string(option.key), "");
  return options;
}

void add_plan(const Plan& plan, Json& json) {
  json["seed"] = plan.seed;
  json["formula"] = plan.model.formula;
  json["family"] = plan.model.family;
  json["link"] = plan.model.link;
  json["categories"] = plan.model.categories;
  json["min_count"] = plan.model.min_counts;
  json["prior"] = plan.model.prior.name;
  json["variance_priors"] = Json::object();
  for (const auto& [name, prior] : plan.model.prior.components)
    json["variance_priors"][name] = {{"shape", prior.shape}, {"rate", prior.rate}};
  json["sd_priors"] = plan.model.prior.scales;
  json["coefficient_priors"] = Json::object();
  for (const auto& [name, prior] : plan.model.prior.coefficients)
    json["coefficient_priors"][name] = {{"mean", prior.mean}, {"sd", prior.sd}};
  json["lkj_prior"] = plan.model.prior.lkj_shape;
  json["weights"] = plan.model.weights;
  json["effect_draws"] = plan.effect_draws ? Json(*plan.effect_draws) : Json();
  for (const MethodPlan& method : plan.methods)
    json["methods"][method.name] = options_to_json(method.options);
}

Plan plan_from_json(const Json& json) {
  Plan plan;
  json.at("seed").get_to(plan.seed);
  json.at("formula").get_to(plan.model.formula);
  json.at("family").get_to(plan.model.family);
  plan.model.link = json.value("link", "");
  json.at("categories").get_to(plan.model.categories);
  json.at("min_count").get_to(plan.model.min_counts);
  json.at("prior").get_to(plan.model.prior.name);
  for (const auto& entry : json.at("variance_priors").items())
    plan.model.prior.components[entry.key()] = {entry.value().at("shape"), entry.value().at("rate")};
  plan.model.prior.scales = json.value("sd_priors", plan.model.prior.scales);
  const Json coefficients = json.value("coefficient_priors", Json::object());
  for (const auto& entry : coefficients.items())
    plan.model.prior.coefficients[entry.key()] = {entry.value().at("mean"), entry.value().at("sd")};
  plan.model.prior.lkj_shape = json.value("lkj_prior", plan.model.prior.lkj_shape);
  plan.model.weights = json.value("weights", "");
  if (!json.at("effect_draws").is_null()) plan.effect_draws = json["effect_draws"].get<std::uint32_t>();
  for (const auto& entry : json.at("methods").items())
    plan.methods.push_back({entry.key(), options_from_json(entry.value())});
  validate(plan);
  return plan;
}

Json table_to_json(const TableInput& table) {
  const TableOptions& options = table.options;
  return {{"path", table.path},         {"columns", options.columns},  {"separator", options.separator},
          {"decimal", options.decimal}, {"quoting", options.quoting},  {"missing", options.missing},
          {"member", options.member},   {"encoding", options.encoding}};
}

TableInput table_from_json(const Json& json) {
  return {json.at("path"),
          {json.at("columns").get<Names>(), json.at("separator"), json.at("decimal"), json.at("quoting"),
           json.at("missing").get<Names>(), json.at("member"), json.value("encoding", "")}};
}

Json coding_to_json(const Model& model) {
  Json variables = Json::object();
  for (const auto& [label, coding] : model.codings) {
    variables[label] = {{"categories", coding.categories},
                        {"centre", coding.centre},
                        {"spread", coding.spread},
                        {"logical", coding.logical},
                        {"constants", coding.constants}};
  }
  Json aliases = Json::object();
  for (const Alias& alias : model.aliases)
    aliases[alias.column] = {{"weights", alias.weights}, {"tolerance", alias.tolerance}};
  return {{"response_categories", model.response_categories}, {"variables", variables}, {"aliases", aliases}};
}

Model coding_from_json(const Json& json, const ModelOptions& options) {
  Model model = make_model(options);
  json.at("response_categories").get_to(model.response_categories);
  for (const auto& entry : json.at("variables").items()) {
    const Json& coding = entry.value();
    model.codings[entry.key()] = {coding.at("categories").get<Names>(), coding.at("centre"),
                                  coding.at("spread"), coding.value("logical", false),
                                  coding.value("constants", Vector())};
  }
  for (const Variable* variable : model.formula.predictors()) {
    if (!model.codings.contains(variable->label))
      refuse("the run has no coding of {}, so it is damaged.", variable->label);
  }
  const Json aliases = json.value("aliases", Json::object());
  for (const auto& entry : aliases.items())
    model.aliases.push_back({entry.key(), entry.value().at("weights").get<std::map<std::string, double>>(),
                             entry.value().at("tolerance")});
  const bool has_proportions =
      model.family->traits.has_trials && !options.weights.empty() && model.response_categories.empty();
  if (has_labelled_response(model) && !has_proportions && model.response_categories.size() < 2)
    refuse("the run lists no categories of the response, so it is damaged.");
  return model;
}

std::vector<NamedCount> counts_from_json(const Json& json) {
  std::vector<NamedCount> counts;
  for (const auto& entry : json.items()) counts.push_back({entry.key(), entry.value()});
  return counts;
}

Json convergence_to_json(const Convergence& convergence) {
  return {{"target_ess", convergence.target_ess},
          {"max_draws", convergence.max_draws},
          {"scan", convergence.scan},
          {"slow_levels", convergence.slow_levels},
          {"slowest_levels", convergence.slowest_levels},
          {"slowest_level_rhat", convergence.slowest_level_rhat},
          {"lacks_intercept", convergence.lacks_intercept}};
}

Convergence convergence_from_json(const Json& json) {
  return {json.at("target_ess"),
          json.at("max_draws"),
          json.at("scan"),
          json.at("slow_levels"),
          json.at("slowest_levels").get<Names>(),
          json.at("slowest_level_rhat"),
          json.at("lacks_intercept")};
}

Json check_to_json(const ModelCheck& check) {
  return {{"rows", check.rows},
          {"bins", check.bins},
          {"observed", check.observed},
          {"replicated", check.replicated}};
}

ModelCheck check_from_json(const Json& json) {
  return {json.at("rows"), json.at("bins").get<Names>(), json.at("observed").get<Vector>(),
          json.at("replicated").get<std::vector<Vector>>()};
}

}  // namespace

Scenario scenario_of(const ScenarioInput& input, const ModelOptions& model) {
  Scenario scenario = with_family(scaled(parse_scenario(input.text, input.name), input.scale),
                                  find_family(model.family, model.link));
  validate(scenario);
  return scenario;
}

std::string manifest_to_json(const Manifest& manifest) {
  Json json{{"format", kFormatName},
            {"format_version", kFormatVersion},
            {"program_version", manifest.program_version},
            {"instruction_set", manifest.instruction_set},
            {"kind", manifest.sweep ? "sweep" : "fit"},
            {"fingerprint", manifest.fingerprint}};
  add_plan(manifest.plan, json);
  if (const auto& sweep = manifest.sweep) {
    json["replications"] = sweep->replications;
    json["scenario"] = {{"name", sweep->name}, {"scale", sweep->scale}, {"text", sweep->text}};
  } else {
    json["table"] = table_to_json(manifest.table);
  }
  if (manifest.model) json["coding"] = coding_to_json(*manifest.model);
  return to_text(json);
}

Manifest read_manifest(const Path& path) {
  const Json json = Json::parse(read_file(path, std::size_t{1} << 28U), nullptr, false);
  if (!json.is_object() || !json.contains("format") || json["format"] != kFormatName) {
    refuse("'{}' is truncated, damaged or not from Crosshatch.", path.string());
  }
  try {
    check_format_version(json.at("format_version"), path);
    Manifest manifest{json.at("program_version"), json.at("instruction_set"), plan_from_json(json),
                      json.at("fingerprint")};
    if (json.at("kind") == "sweep") {
      const Json& scenario = json.at("scenario");
      manifest.sweep = ScenarioInput{scenario.at("name"), scenario.at("text"), scenario.at("scale"),
                                     json.at("replications")};
    } else {
      manifest.table = table_from_json(json.at("table"));
    }
    if (json.contains("coding")) manifest.model = coding_from_json(json["coding"], manifest.plan.model);
    return manifest;
  } catch (const Json::exception&) {
    refuse("'{}' is damaged: an entry is missing or of the wrong kind.", path.string());
  }
}

std::string notes_to_json(const ResultNotes& notes) {
  return to_text({{"data", to_json(notes.data)},
                  {"data_warnings", spelled(notes.data.warnings, Spelling::kFlags)},
                  {"warnings", spelled(notes.warnings, Spelling::kFlags)},
                  {"convergence", convergence_to_json(notes.convergence)},
                  {"check", check_to_json(notes.check)}});
}

ResultNotes notes_from_json(const std::string& text, const Path& path) {
  try {
    const Json json = Json::parse(text);
    const Json& data = json.at("data");
    return {{data.at("observations"), data.at("dropped"), data.at("below_min_count"),
             counts_from_json(data.at("missing")), counts_from_json(data.at("levels")),
             data.at("aliased").get<Names>(), data.value("success", ""),
             unspelled(json.at("data_warnings").get<Names>())},
            unspelled(json.at("warnings").get<Names>()),
            json.contains("convergence") ? convergence_from_json(json["convergence"]) : Convergence(),
            json.contains("check") ? check_from_json(json["check"]) : ModelCheck()};
  } catch (const Json::exception&) {
    throw DamagedFile(path);
  }
}

}  // namespace crosshatch::io
