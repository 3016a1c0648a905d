#include "io/operations/settings.h"

#include "engine/base/errors.h"
#include "engine/methods/methods.h"
#include "io/report/tuning_file.h"
#include "io/scenario/scenario_file.h"
#include "io/system/machine.h"

namespace crosshatch::io {
namespace {

constexpr const char* kLinkHelp =
    "logit or probit, for binomial (default logit) and ordinal (default probit)";

std::pair<std::string, std::string> split_assignment(const std::string& text, std::string_view option,
                                                     std::string_view form) {
  const std::size_t equals = text.rfind('=');
  if (equals == std::string::npos) refuse("{} takes {}, not {}.", option, form, in_quotes(text));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

/// "NAME=A,B" gives the name and the numbers. If `form` has the name in brackets, it may be left out.
std::pair<std::string, Vector> parse_prior(const std::string& text, std::string_view option,
                                           std::string_view form) {
  const auto [name, values] = form.starts_with('[') && text.find('=') == std::string::npos
                                  ? std::pair(std::string(), text)
                                  : split_assignment(text, option, form);
  const Names parts = split(values);
  if (std::ssize(parts) != 1 + std::ranges::count(form, ','))
    refuse("{} takes {}, not {}.", option, form, in_quotes(text));
  Vector numbers;
  for (const std::string& part : parts)
    numbers.push_back(parse_number(fmt::format("each value of {}", option), part));
  return {name, numbers};
}

void declare_priors(OptionList& list, PriorOptions& prior) {
  const auto repeated = [&](const std::string& key, const std::string& form, const std::string& help,
                            const std::function<void(const std::string&, const Vector&)>& take) {
    list.add({key, form, help,
              [=](const std::string& text) { std::apply(take, parse_prior(text, "⟦" + key + "⟧", form)); },
              Option::kRepeated});
  };
  list.section("Priors (those with a NAME may be repeated)");
  list.choice("prior", {"default", "paper"}, prior.name,
              "Half-t on each SD, or Zhang and Li's inverse gammas");
  repeated("coefficient_prior", "[NAME=]MEAN,SD",
           "A normal for one coefficient, or for all but the intercept",
           [&prior](const std::string& name, const Vector& values) {
             prior.coefficients[name] = {values[0], values[1]};
           });
  repeated("sd_prior", "[NAME=]SCALE",
           "The half-t's scale for the SD of g, x|g or Residual, or for all but the last",
           [&prior](const std::string& name, const Vector& values) { prior.scales[name] = values[0]; });
  repeated("variance_prior", "NAME=SHAPE,RATE", "An inverse gamma for one such variance",
           [&prior](const std::string& name, const Vector& values) {
             prior.components[name] = {values[0], values[1]};
           });
  list.number("lkj_prior", prior.lkj_shape, "The shape of the LKJ prior on correlations (default 2)");
}

MethodOptions without_subset_settings(MethodOptions options) {
  for (const CountOption& option : kCountOptions) {
    if (option.subsets_only) (options.*option.member).reset();
  }
  for (const TextOption& option : kTextOptions) {
    if (option.subsets_only) (options.*option.member).clear();
  }
  return options;
}

void declare_method_options(OptionList& list, MethodOptions& settings, bool for_subsets) {
  for (const CountOption& option : kCountOptions) {
    if (option.subsets_only == for_subsets)
      list.count(std::string(option.key), settings.*option.member, option.least, option.most,
                 std::string(option.help));
  }
  for (const TextOption& option : kTextOptions) {
    if (option.subsets_only == for_subsets)
      list.text(std::string(option.key), for_subsets ? "VALUES" : "KIND", settings.*option.member,
                std::string(option.help), Option::kList);
  }
}

/// The given settings, as far as they concern this method.
MethodOptions settings_for(const Method& method, MethodOptions given, const Names& methods) {
  if (method.estimate != nullptr) return {};
  if (!method.uses_subsets) return without_subset_settings(given);
  bool takes_steps = method.name != "psgld-cv";
  if (takes_steps && given.step_size.find('=') == std::string::npos && !given.step_size.empty() &&
      !to_number(split(given.step_size).front())) {
    const MethodPlan tuned = read_tuning(std::exchange(given.step_size, ""));
    takes_steps = tuned.name == method.name || !find_name(methods, tuned.name);
    if (takes_steps) given = overridden(tuned.options, given);
  }
  if (!takes_steps) {
    given.step_size = given.step_size_after = "";
    given.step_change.reset();
  }
  return given;
}

}  // namespace

void declare_model(OptionList& list, ModelOptions& model) {
  list.text("f,formula", "TEXT", model.formula, "As in lme4: 'y ~ x + (1 + x|user) + (1|item)'",
            Option::kRequired);
  list.add({"family", "NAME", "gaussian (default), binomial, logit, probit, ordinal, poisson or negbinomial",
            [&model](const std::string& name) { find_family(model.family = name); }});
  list.choice("link", link_names(), model.link, kLinkHelp);
  list.list("categories", "A,B,...", model.categories,
            "The response's categories, lowest first; quote any that has a comma");
  list.text("weights", "COLUMN", model.weights,
            "As in lme4: a row's precision, a proportion's trials, or else how often a row counts");
  list.add({"min_count", "GROUP=N", "Drop levels with fewer than N rows; may be repeated",
            [&model](const std::string& text) {
              for (const std::string& item : split(text)) {
                const auto [group, least] = split_assignment(item, "⟦min_count⟧", "GROUP=N");
                model.min_counts[group] = parse_count("⟦min_count⟧", least, 0, UINT32_MAX);
              }
            },
            Option::kRepeated});
}

void declare_seed(OptionList& list, std::uint64_t& seed) {
  list.count("seed", seed, 0, UINT64_MAX, "Seed of all random numbers (default 1)");
}

void Sampling::declare(OptionList& list) {
  list.section("Sampling");
  declare_method_options(list, settings, false);
  declare_seed(list, seed);
  declare_priors(list, prior);

  list.section("Subset methods");
  declare_method_options(list, settings, true);
}

Plan Sampling::applied_to(Plan plan, Observer& observer) const {
  const Names chosen = methods.empty() ? plan.method_names() : methods;
  std::vector<MethodPlan> planned;
  bool steps_used = false;
  bool subsets_used = false;
  for (const std::string& name : chosen) {
    const Method& method = find_method(name);
    const auto known = find_name(plan.method_names(), name);
    const MethodOptions own = settings_for(method, settings, chosen);
    MethodOptions base = known ? plan.methods[*known].options : MethodOptions();
    if (own.draws && !own.max_draws)
      base.target_ess = base.max_draws = std::nullopt;  // the length is now fixed
    planned.push_back({name, overridden(base, own)});
    steps_used = steps_used || !own.step_size.empty();
    subsets_used = subsets_used || method.uses_subsets;
  }
  if (!settings.step_size.empty() && !steps_used) {
    observer.warn({"⟦step_size⟧ is ignored: only psgld and sgld take it."});
  } else if (!subsets_used && settings != without_subset_settings(settings)) {
    observer.warn({"The options for subset methods are ignored, because none was chosen with ⟦methods⟧."});
  }
  if (!find_name(chosen, "collapsed") && !settings.scan.empty())
    observer.warn({"⟦scan⟧ is ignored: only collapsed takes it."});
  plan.methods = std::move(planned);
  plan.seed = seed;
  const std::string name = prior.name.empty() ? plan.model.prior.name : prior.name;
  plan.model.prior = prior;
  plan.model.prior.name = name;
  plan.memory_limit = available_memory();
  validate(plan);
  return plan;
}

void ScenarioChoice::declare(OptionList& list) {
  list.number("scale", scale, "Multiply the number of ratings");
  list.choice("family", family_names(), family, "Another kind of response than the scenario's");
  list.choice("link", link_names(), link, kLinkHelp);
}

std::pair<ScenarioInput, Scenario> ScenarioChoice::load() const {
  ScenarioInput input{.name = name, .text = scenario_text(name), .scale = scale};
  ModelOptions model = parse_scenario(input.text, name).model();
  if (!family.empty()) model = {.family = family};
  if (!link.empty()) model.link = link;
  const Scenario scenario = scenario_of(input, model);
  input.replications = scenario.replications;
  return {input, scenario};
}

void declare_threads(OptionList& list, std::size_t& threads) {
  list.count("threads", threads, 1, 4096, "Threads (default: all cores). Results do not depend on it");
}

void on_threads(std::size_t threads, const std::function<void()>& work,
                const std::function<bool()>& abandoned) {
  with_threads(threads > 0 ? threads : available_cores(), work, abandoned);
}

void Destination::declare(OptionList& list) {
  list.add({"o,output", "RUN", "The run's folder (default: run-1, run-2, ...)",
            [this](const std::string& path) { folder = path; }});
  list.flag("overwrite", overwrite, "Replace a run that is already there");
}

}  // namespace crosshatch::io
