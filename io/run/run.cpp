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

Run::Run(const Manifest& manifest, std::shared_ptr<const MemoryOutput> memory)
    : manifest_(manifest),
      model_(std::make_shared<Model>(manifest.model ? *manifest.model : make_model(manifest.plan.model))),
      memory_(std::move(memory)) {}

Run::Run(const RunFolder& folder) : Run(folder.manifest(), nullptr) { folder_ = folder; }

std::string Run::name() const {
  return folder_ ? fmt::format("the run '{}'", folder_->path().string()) : "the run";
}

std::string Run::resume_hint() const {
  return folder_ ? "To finish it: crosshatch resume " + shell_word(folder_->path().string()) : "";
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
  for (const std::string sampler : {"collapsed", "gibbs", "psgld-cv", "psgld", "sgld"}) {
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
  refuse("no sampler of {} has finished. {}", name(),
         all_failed && manifest_.model ? "Fit again with collapsed." : resume_hint());
}

void Run::save(const Path& path, bool overwrite) const {
  std::error_code absent;
  if (path.empty()) refuse("a run needs the name of a folder to be saved in.");
  if (folder_ && fs::equivalent(path, folder_->path(), absent))
    refuse("the run is already in '{}'.", path.string());
  RunWriter writer = Reservation(path, manifest_, overwrite).confirm(manifest_);
  for (std::uint32_t number = 1; number <= manifest_.replications(); ++number) {
    const Replication found = replication(number);
    if (!found.damage.empty()) refuse("{} {}", found.damage.front(), resume_hint());
    writer.claim(number);
    for (const Posterior& result : found.results) writer.write(number, result);
    for (const auto& [method, reason] : found.failures) writer.fail(number, method, reason);
    writer.release(number);
  }
}

}  // namespace crosshatch::io
