#include "io/operations/describe.h"

#include "engine/design/requests.h"
#include "engine/family/family.h"

namespace crosshatch::io {
namespace {

Names if_any(const std::string& text) { return text.empty() ? Names() : Names{text}; }

}  // namespace

std::map<std::string, Names> describe_model(const Model& model) {
  const Family::Traits& family = model.family->traits;
  Names inputs;
  for (const ColumnRequest& request : columns_to_fit(model.options)) add_new({request.name}, inputs);
  Names groups;
  for (const GroupTerm& group : model.formula.groups) groups.push_back(group.name());
  return {{"groups", groups},
          {"formula", {model.options.formula}},
          {"family", {std::string(family.name)}},
          {"link", {std::string(family.link)}},
          {"response", {model.formula.response_label()}},
          {"weights", if_any(model.options.weights)},
          {"inputs", inputs}};
}

std::map<std::string, Names> describe_run(const Run& run) {
  const Manifest& manifest = run.manifest();
  std::map<std::string, Names> entries = describe_model(make_model(manifest.plan.model));
  entries["kind"] = {manifest.sweep ? "sweep" : "fit"};
  entries["methods"] = manifest.plan.method_names();
  if (manifest.sweep) return entries;
  const std::vector<Posterior> results = run.replication().results;
  if (results.empty()) return entries;
  entries["samplers"] = entries["effect_draws"] = {};
  for (const Posterior& result : results) {
    if (!result.has_draws()) continue;
    const std::shared_ptr<const Effects> effects = result.draws->effects();
    entries["samplers"].push_back(result.method);
    entries["effect_draws"].push_back(
        std::to_string(effects ? result.length.chains * effects->kept_draws.size() : 0));
  }
  const Posterior best = run.best_result();
  const Model& model = *best.model;
  entries["method"] = {best.method};
  entries["table"] = if_any(manifest.table.path);
  entries["observations"] = {std::to_string(best.data.observations)};
  entries["categories"] = model.response_categories;
  entries["columns"] = {};
  for (const TermColumn& column : term_columns(model.formula.fixed, model.codings))
    entries["columns"].push_back(column.name);
  for (const NamedCount& factor : best.data.levels) entries["levels"].push_back(std::to_string(factor.count));
  for (const EffectColumn& effect : model.effects()) {
    entries["effect_groups"].push_back(effect.group);
    entries["effect_terms"].push_back(effect.term);
    entries["effect_blocks"].push_back(std::to_string(effect.block));
  }
  return entries;
}

}  // namespace crosshatch::io
