#include "tools/cli/flags.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/samplers/methods.h"
#include "io/report/summary_tables.h"
#include "io/report/tuning_file.h"
#include "io/run/run_reader.h"
#include "io/scenario/scenario_file.h"
#include "io/system/machine.h"
#include "io/system/text_output.h"
#include "kernels/instruction_set.h"

namespace crosshatch::cli {
namespace {

std::string flag_for(std::string_view key) {
  std::string flag = "--" + std::string(key);
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

std::pair<std::string, std::string> split_assignment(const std::string& text, std::string_view option,
                                                     std::string_view form) {
  const std::size_t equals = text.rfind('=');
  if (equals == std::string::npos) refuse("{} takes {}, not {}.", option, form, in_quotes(text));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

MethodOptions without_subset_settings(MethodOptions options) {
  for (const CountOption& option : kCountOptions) {
    if (option.subsets_only) (options.*option.member).reset();
  }
  for (const TextOption& option : kTextOptions) (options.*option.member).clear();
  return options;
}

/// The flags, as far as they concern this method.
MethodOptions settings_for(const Method& method, MethodOptions flags, const Names& methods) {
  if (method.estimate != nullptr) return {};
  if (!method.uses_subsets) return without_subset_settings(flags);
  bool takes_steps = method.name != "psgld-cv";
  if (takes_steps && flags.step_size.find('=') == std::string::npos && !flags.step_size.empty() &&
      !to_number(split(flags.step_size).front())) {
    const MethodPlan tuned = io::read_tuning(std::exchange(flags.step_size, ""));
    takes_steps = tuned.name == method.name || !find_name(methods, tuned.name);
    if (takes_steps) flags = overridden(tuned.options, flags);
  }
  if (!takes_steps) {
    flags.step_size = flags.step_size_after = "";
    flags.step_change.reset();
  }
  return flags;
}

}  // namespace

void add_threads(Command& command) {
  command.count("--threads", command.threads, 1, 4096,
                "Threads (default: all cores). Results do not depend on it");
}

void add_seed(Command& command, std::uint64_t& seed) {
  command.count("--seed", seed, 0, UINT64_MAX, "Seed of all random numbers (default 1)");
}

void add_raw_labels(Command& command, bool& raw) {
  command.flag("--raw-labels", raw,
               "Write labels unchanged, even those that a spreadsheet or a terminal would run");
}

void add_instruction_set(Command& command) {
  command.add({"--instruction-set", "NAME", "avx512, avx2, neon or scalar (default: the best available)",
               [](const std::string& name) {
                 if (kernels::select_instruction_set(name)) return;
                 refuse("the instruction set {} is not available here. {}", in_quotes(name),
                        suggest(name, kernels::available_instruction_sets()));
               }});
}

void add_table_options(Command& command, io::TableOptions& options) {
  command.section("Reading the table (rarely needed)");
  command.list("--columns", "A,B,...", options.columns, "Names for a table that has no header");
  command.text("--separator", "TEXT", options.separator, "Such as ';', '::', tab or space");
  command.choice("--decimal", {".", ","}, options.decimal, "The decimal mark");
  command.choice("--quoting", {"doubled", "backslash", "none"}, options.quoting,
                 "How a quote is written inside quotes");
  command.list("--missing", "A,B,...", options.missing,
               "Words for a missing value (default NA,NaN,NULL,#N/A,.,\\N,<NA>)");
  command.text("--encoding", "NAME", options.encoding, "Such as cp1251 or shift_jis; iconv -l lists them");
  command.text("--member", "NAME", options.member, "The file to read from a zip archive");
}

void add_model(Command& command, io::TableInput& table, ModelOptions& model) {
  command.text("table", "", table.path, "A delimited text file, compressed or not; - for standard input",
               Option::kRequired);
  command.text("-f,--formula", "TEXT", model.formula, "As in lme4: 'y ~ x + (1|user) + (1|item)'",
               Option::kRequired);
  command.add({"--family", "NAME", "gaussian (default), probit or ordinal",
               [&model](const std::string& name) { model.family = parse_family(name); }});
  command.list("--categories", "A,B,...", model.categories,
               "The response's categories, lowest first; quote any that has a comma");
  command.add({"--min-count", "GROUP=N", "Drop levels with fewer than N rows; may be repeated",
               [&model](const std::string& text) {
                 for (const std::string& item : split(text)) {
                   const auto [group, least] = split_assignment(item, "--min-count", "GROUP=N");
                   model.min_counts[group] = Command::parse_count("--min-count", least, 0, UINT32_MAX);
                 }
               },
               Option::kRepeated});
}

void Messages::add_to(Command& command) {
  command.flag("-q,--quiet", quiet, "No progress bar and no notes; warnings still show");
}

void Messages::note(std::string_view text) const {
  if (!quiet) std::fputs(fmt::format("{}\n", visible(text)).c_str(), stderr);
}

void Messages::warn(const Names& warnings) {
  for (const std::string& warning : warnings)
    std::fputs(fmt::format("Warning: {}\n", visible(warning)).c_str(), stderr);
}

void Printing::add_to(Command& command) {
  command.add({"--json", "", "Print JSON; the same as --format json",
               [this](const std::string&) { format = "json"; }, Option::kFlag});
  command.choice("--format", {"text", "json", "csv", "latex"}, format, "How to print the tables");
  Messages::add_to(command);
}

void Printing::print(const Summary& summary) const {
  io::print(io::format_summary(summary, format));
  Names warnings = summary.warnings;
  std::erase_if(warnings, [&](const std::string& warning) { return find_name(already_shown, warning); });
  if (format == "text" && !warnings.empty()) note("");
  warn(warnings);
}

void Printing::warn_early(const Names& warnings) {
  warn(warnings);
  already_shown = warnings;
}

void ResultFlags::add_to(Command& command) {
  command.text("-m,--method", "METHOD", method, "Whose draws to use (default: the run's most exact)");
  command.number("--level", level, "The intervals' probability (default 0.95)");
  command.text("-o,--output", "FILE", path, "The file to write (default: standard output)");
  command.flag("--overwrite", overwrite, "Replace the file if it exists");
  add_raw_labels(command, raw_labels);
  Messages::add_to(command);
}

FittedModel ResultFlags::read(const io::RunFolder& run, bool with_effect_draws) const {
  if (!(level > 0 && level < 1)) refuse("--level must be between 0 and 1, such as 0.9.");
  return io::read_model(run, method, with_effect_draws);
}

void SamplingFlags::add_to(Command& command) {
  command.section("Sampling");
  for (const CountOption& option : kCountOptions) {
    if (!option.subsets_only)
      command.count(flag_for(option.key), settings.*option.member, option.least, option.most,
                    std::string(option.help));
  }
  add_seed(command, seed);
  command.choice("--prior", {"default", "paper"}, prior,
                 "Half-t on each SD, or Zhang and Li's inverse gammas");
  command.add({"--variance-prior", "NAME=SHAPE,RATE",
               "An inverse gamma for one factor or for Residual; may be repeated",
               [this](const std::string& text) {
                 const auto [name, values] = split_assignment(text, "--variance-prior", "NAME=SHAPE,RATE");
                 const Names parts = split(values);
                 if (parts.size() != 2)
                   refuse("--variance-prior takes NAME=SHAPE,RATE, not {}.", in_quotes(text));
                 variance_priors[name] = {Command::parse_number("the shape", parts[0]),
                                          Command::parse_number("the rate", parts[1])};
               },
               Option::kRepeated});
  add_threads(command);
  add_instruction_set(command);
  command.section("Subset methods");
  for (const CountOption& option : kCountOptions) {
    if (option.subsets_only)
      command.count(flag_for(option.key), settings.*option.member, option.least, option.most,
                    std::string(option.help));
  }
  for (const TextOption& option : kTextOptions)
    command.text(flag_for(option.key), "VALUES", settings.*option.member, std::string(option.help));
}

void SamplingFlags::apply(Plan& plan) const {
  const Names chosen = methods.empty() ? plan.method_names() : methods;
  std::vector<MethodPlan> planned;
  bool steps_used = false;
  bool subsets_used = false;
  for (const std::string& name : chosen) {
    const Method& method = find_method(name);
    const auto known = find_name(plan.method_names(), name);
    const MethodOptions own = settings_for(method, settings, chosen);
    planned.push_back({name, overridden(known ? plan.methods[*known].options : MethodOptions(), own)});
    steps_used = steps_used || !own.step_size.empty();
    subsets_used = subsets_used || method.uses_subsets;
  }
  if (!settings.step_size.empty() && !steps_used) {
    Messages::warn({"--step-size is ignored: only psgld and sgld take it."});
  } else if (!subsets_used && settings != without_subset_settings(settings)) {
    Messages::warn({"The options for subset methods are ignored, because none was chosen with -m."});
  }
  plan.methods = std::move(planned);
  plan.seed = seed;
  if (!prior.empty()) plan.prior.name = prior;
  plan.prior.components = variance_priors;
  plan.memory_limit = io::available_memory();
  validate(plan);
}

void ScenarioFlags::add_to(Command& command) {
  command.text("scenario", "", name, "A TOML file, or one of: " + join(io::built_in_scenarios()),
               Option::kRequired);
  command.number("--scale", scale, "Multiply the number of ratings");
  command.choice("--family", {"gaussian", "probit", "ordinal"}, family,
                 "Another kind of response than the scenario's");
}

std::pair<io::ScenarioInput, Scenario> ScenarioFlags::load() const {
  io::ScenarioInput input{.name = name, .text = io::scenario_text(name), .scale = scale};
  const Scenario scenario = io::scenario_of(
      input, family.empty() ? io::parse_scenario(input.text, name).family : parse_family(family));
  input.replications = scenario.replications;
  return {input, scenario};
}

}  // namespace crosshatch::cli
