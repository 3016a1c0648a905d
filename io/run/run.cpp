#include "io/run/run.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/base/message.h"
#include "engine/family/family.h"
#include "io/run/reservation.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"

namespace crosshatch::io {

namespace fs = std::filesystem;

namespace {

Names samplers_by_exactness() { return {"collapsed", "gibbs", "psgld-cv", "psgld", "sgld"}; }

}  // namespace

Run::Run(const Manifest& manifest, std::shared_ptr<const MemoryOutput> memory)
    : manifest_(manifest),
      model_(std::make_shared<Model>(manifest.model ? *manifest.model : make_model(manifest.plan.model))),
      memory_(std::move(memory)) {}

Run::Run(const RunFolder& folder) : Run(folder.manifest(), nullptr) { folder_ = folder; }

std::string Run::name() const {
  return folder_ ? fmt::format("the run '{}'", folder_->path().string()) : "the run";
}

std::string Run::resume_hint() const {
  return folder_ ? fmt::format("To finish it: ⟦resume {}⟧", folder_->path().string()) : "";
}

void Run::add_method(std::uint32_t number, const std::string& method, Replication& found) const {
  if (memory_) {
    if (const Posterior* result = memory_->result(number, method)) found.results.push_back(*result);
    if (const std::string* reason = memory_->failure(number, method))
      found.failures.emplace_back(method, *reason);
    return;
  }
  if (const Path path = folder_->failure(number, method); fs::exists(path)) {
    found.failures.emplace_back(method, unspelled(trim(read_file(path, 1U << 20U))));
    return;
  }
  const Path path = folder_->result(number, method);
  if (!fs::exists(path)) return;
  try {
    Posterior& result = found.results.emplace_back(read_result(path));
    if (result.method != method)
      refuse("'{}' holds the draws of {}, so it is not this run's.", path.string(), result.method);
    if (result.data.levels.size() != model_->formula.groups.size() ||
        (manifest_.model && result.layout[kCorrelations] !=
                                layout_of(*model_, result.layout[kCoefficients].labels)[kCorrelations]))
      refuse("'{}' does not match the run's formula.", path.string());
    result.model = model_;
    if (manifest_.model) result.data.success = model_->family->success(*model_);  // format 1 lacks it
  } catch (const DamagedFile& error) {
    found.damage.emplace_back(error.what());
  }
}

Replication Run::replication(std::uint32_t number) const {
  Replication found;
  for (const MethodPlan& method : manifest_.plan.methods) add_method(number, method.name, found);
  found.settled = found.results.size() + found.failures.size() == manifest_.plan.methods.size() &&
                  std::ranges::none_of(found.results, [&](const Posterior& result) {
                    return falls_short(result, manifest_.plan.options_of(result.method));
                  });
  return found;
}

Posterior Run::posterior(const std::string& method) const {
  if (manifest_.sweep) refuse("{} is a sweep, which keeps no effects. Use simulate, then fit.", name());
  const Names planned = manifest_.plan.method_names();
  Names finished;
  bool all_failed = true;
  for (const std::string& sampler : samplers_by_exactness()) {
    if (!find_name(planned, sampler) || !manifest_.model) continue;
    Replication found;
    add_method(1, sampler, found);
    const bool wanted = method.empty() || method == sampler;
    if (wanted && !found.damage.empty()) refuse("{} {}", found.damage.front(), resume_hint());
    if (wanted && !found.results.empty()) return found.results.front();
    if (!found.results.empty()) finished.push_back(sampler);
    all_failed = all_failed && !found.failures.empty();
  }
  if (!finished.empty())
    refuse("the run has no draws from {}. {}", in_quotes(method), suggest(method, finished));
  if (std::ranges::none_of(samplers_by_exactness(),
                           [&](const std::string& name) { return find_name(planned, name).has_value(); }))
    refuse("{} has only point estimates. Fit again with a sampler, such as collapsed.", name());
  refuse("no sampler of {} has finished. {}", name(),
         all_failed && manifest_.model ? "Fit again with collapsed." : resume_hint());
}

Posterior Run::best_result() const {
  const Replication found = replication();
  Names order = samplers_by_exactness();
  order.emplace_back("reml");
  const auto best = std::ranges::min_element(found.results, {}, [&](const Posterior& result) {
    return find_name(order, result.method).value_or(order.size());
  });
  if (best != found.results.end()) return *best;
  if (!found.failures.empty()) refuse("{} failed: {}", found.failures[0].first, found.failures[0].second);
  if (!found.damage.empty()) refuse("{} {}", found.damage.front(), resume_hint());
  refuse("no method of {} has finished yet. {}", name(), resume_hint());
}

Run Run::in_memory() const {
  if (!folder_) return *this;
  for (std::uint32_t number = 1; number <= manifest_.replications(); ++number) {
    if (!replication(number).settled) return *this;
  }
  const auto memory = std::make_shared<MemoryOutput>();
  copy_to(*memory);
  return {manifest_, memory};
}

void Run::save(const Path& path, bool overwrite) const {
  std::error_code absent;
  if (path.empty()) refuse("a run needs the name of a folder to be saved in.");
  if (folder_ && fs::equivalent(path, folder_->path(), absent))
    refuse("the run is already in '{}'.", path.string());
  RunWriter writer = Reservation(path, manifest_, overwrite).confirm(manifest_);
  copy_to(writer);
}

void Run::copy_to(Output& output) const {
  for (std::uint32_t number = 1; number <= manifest_.replications(); ++number) {
    const Replication found = replication(number);
    if (!found.damage.empty()) refuse("{} {}", found.damage.front(), resume_hint());
    output.claim(number);
    for (const Posterior& result : found.results) output.write(number, result);
    for (const auto& [method, reason] : found.failures) output.fail(number, method, reason);
    output.release(number);
  }
}

}  // namespace crosshatch::io
