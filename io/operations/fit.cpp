#include "io/operations/fit.h"

#include "engine/base/errors.h"
#include "engine/schedule/scheduler.h"
#include "io/report/tuning_file.h"
#include "io/run/reservation.h"
#include "io/run/safe_output.h"
#include "io/system/machine.h"
#include "io/system/text_output.h"
#include "kernels/instruction_set.h"

namespace crosshatch::io {
namespace {

Fit checked_fit(Table table, const Plan& plan, const std::optional<Model>& stored = {}) {
  Fit fit(std::move(table), plan, 1, stored);
  fit.check();
  return fit;
}

/// Adds what is known only once the table has been read.
Manifest completed(Manifest manifest, const std::string& fingerprint, const Fit& fit) {
  manifest.fingerprint = fingerprint;
  manifest.model = fit.data()->model;
  fit.pin_settings(manifest.plan);
  return manifest;
}

TableSource located(TableSource table, const TableInput& stored) {
  table.options = stored.options;
  if (table.columns != nullptr || !table.path.empty()) return table;
  if (stored.path.empty())
    refuse("the run was fitted to columns in memory, so it can be resumed only with those columns.");
  if (!std::filesystem::is_regular_file(stored.path)) {
    refuse("the run read its table from {}, which cannot be read again. Give the same table with ⟦table⟧.",
           stored.path == "-" ? "standard input" : "'" + stored.path + "'");
  }
  table.path = stored.path;
  return table;
}

void check_same_data(const Run& run, const Dataset& data) {
  for (const Posterior& finished : run.replication().results) {
    if (finished.data.observations == data.summary.observations &&
        finished.data.levels == data.summary.levels && finished.layout == data.layout)
      continue;
    refuse(
        "the release that began this run misread its table, so new results would not be for the same data as "
        "{}'s. Fit again with ⟦overwrite⟧.",
        finished.method);
  }
}

}  // namespace

void FitRequest::declare(OptionList& list) {
  declare_model(list, model);
  list.list("m,methods", "A,B,...", sampling.methods, "collapsed (default), gibbs, psgld, psgld-cv, sgld");
  list.count("effect_draws", effect_draws, 0, kMaxIterations,
             "Draws of all effects kept for each chain (default: 32 to 8,192 in all, by size; 0: none)");
  destination.declare(list);
  sampling.declare(list);
}

Run fit(const TableSource& table, const FitRequest& request, Observer& observer) {
  const Plan plan = request.sampling.applied_to(
      {.model = request.model, .methods = {{.name = "collapsed"}}, .effect_draws = request.effect_draws},
      observer);
  Manifest manifest{
      .instruction_set = kernels::active_instruction_set(), .plan = plan, .table = table.input()};
  std::optional<Reservation> reservation;
  if (const auto& folder = request.destination.folder) {
    reservation.emplace(*folder, manifest, request.destination.overwrite);
    if (reservation->is_resumable()) observer.resumable(reservation->path());
  }
  LoadedTable loaded = table.load(columns_to_fit(plan.model));
  const Fit work = checked_fit(std::move(loaded.table), plan);
  observer.warn(work.data()->summary.warnings);
  manifest = completed(std::move(manifest), loaded.fingerprint, work);
  if (!reservation) {
    const auto memory = std::make_shared<MemoryOutput>();
    Scheduler(*memory, observer).run(work);
    return {manifest, memory};
  }
  RunWriter writer = std::move(*reservation).confirm(manifest);
  observer.resumable(writer.folder().path());
  Scheduler(writer, observer).run(work);
  return Run(writer.folder());
}

void resume_fit(RunWriter& writer, TableSource table, Observer& observer) {
  const Manifest manifest = writer.folder().manifest();
  Scheduler scheduler(writer, observer);
  Plan plan = scheduler.unsettled(manifest.plan, 1);
  if (plan.methods.empty()) return;
  plan.memory_limit = available_memory();
  table = located(std::move(table), manifest.table);
  LoadedTable loaded = table.load(columns_to_fit(plan.model));
  if (!manifest.fingerprint.empty() && loaded.fingerprint != manifest.fingerprint) {
    refuse(
        "the table{} has changed since the run began. Give the original with ⟦table⟧, or fit again with "
        "⟦overwrite⟧.",
        table.path.empty() ? "" : " '" + table.path + "'");
  }
  const Fit work = checked_fit(std::move(loaded.table), plan, manifest.model);
  check_same_data(Run(writer.folder()), *work.data());
  writer.store_manifest(manifest.fingerprint.empty() ? completed(manifest, loaded.fingerprint, work)
                                                     : manifest);
  scheduler.run(work);
}

void EstimateRequest::declare(OptionList& list) {
  declare_model(list, model);
  list.list("m,methods", "A,B", methods, "reml (default), mom");
}

Summary estimate(const TableSource& table, const EstimateRequest& request) {
  for (const std::string& method : request.methods) {
    if (find_method(method).estimate == nullptr)
      refuse("{} is a sampler: use it with fit. estimate takes reml and mom.", method);
  }
  Observer unwatched;
  return summarise(fit(table, {.model = request.model, .sampling = {.methods = request.methods}}, unwatched)
                       .replication()
                       .results);
}

void TuneRequest::declare(OptionList& list) {
  declare_model(list, model);
  list.choice("m,methods", {"psgld", "sgld"}, method, "The method to tune (default psgld)");
  list.list("grid", "A,B,...", grid, "Multiples of the automatic step sizes (default 0.01,0.03,0.1,0.3,1)");
  list.text("o,output", "FILE", path, "Save the result, for ⟦step_size⟧");
  list.flag("overwrite", overwrite, "Replace the file if it exists");
  sampling.declare(list);
}

Tuning tune(const TableSource& table, const TuneRequest& request, Observer& observer) {
  if (!request.sampling.settings.step_size.empty())
    refuse("tune chooses the step sizes. Use ⟦grid⟧ to say where it looks.");
  const Plan plan = request.sampling.applied_to(
      {.model = request.model, .methods = {{.name = request.method}}, .effect_draws = 0}, observer);
  Vector multipliers;
  for (const std::string& entry : request.grid) {
    if (multipliers.emplace_back(parse_number("⟦grid⟧", entry)) <= 0)
      refuse("⟦grid⟧ takes positive numbers.");
  }
  std::optional<TextOutput> file;
  if (!request.path.empty()) file.emplace(safe_output(request.path, {table.path}), request.overwrite);
  const Fit work = checked_fit(table.load(columns_to_fit(plan.model)).table, plan);
  observer.warn(work.data()->summary.warnings);
  Tuning tuning = crosshatch::tune(work, multipliers, observer);
  if (file) {
    file->write(tuning_json(tuning, request.method));
    file->finish();
  }
  return tuning;
}

}  // namespace crosshatch::io
