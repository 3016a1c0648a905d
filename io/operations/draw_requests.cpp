#include "io/operations/draw_requests.h"

#include <numeric>

#include "engine/base/errors.h"
#include "engine/design/design.h"
#include "io/operations/settings.h"
#include "io/system/machine.h"

namespace crosshatch::io {
namespace {

/// In the order of `RowQuantity`.
Names quantity_names() { return {"linear", "mean", "response", "log_likelihood"}; }

}  // namespace

void DrawsRequest::declare(OptionList& list) {
  list.text("method", "METHOD", method, "Whose draws to use (default: the run's most exact)");
  list.count("draws", draws, 1, kMaxIterations,
             "The most draws of each chain (default: all that have effects)");
}

void EffectDrawsRequest::declare(OptionList& list) {
  declare_selection(list, selection);
  DrawsRequest::declare(list);
}

DrawArray effect_draws(const Run& run, const EffectDrawsRequest& request) {
  return effect_draws(run.posterior(request.method), request.selection, {request.draws, available_memory()});
}

void RowDrawsRequest::declare(OptionList& list) {
  list.choice("quantity", quantity_names(), quantity, "What to draw for each row (default: linear)");
  omissions.declare(list);
  declare_seed(list, seed);
  DrawsRequest::declare(list);
}

DrawArray row_draws(const Run& run, const TableSource& table,
                    std::optional<std::span<const std::uint64_t>> rows, const RowDrawsRequest& request) {
  const Posterior posterior = run.posterior(request.method);
  const Model model = request.omissions.applied_to(*posterior.model);
  const NewRows matched(model, posterior.effects()->factors, load_new_rows(run, model, table));
  std::vector<std::uint64_t> all(rows ? 0 : matched.table().rows);
  std::iota(all.begin(), all.end(), 0);
  return row_draws(posterior, matched, rows.value_or(all),
                   static_cast<RowQuantity>(*find_name(quantity_names(), request.quantity)), request.seed,
                   {request.draws, available_memory()});
}

std::vector<std::uint64_t> fitted_rows(const Run& run, TableSource table, bool unchanged) {
  const Manifest& manifest = run.manifest();
  const DataSummary fitted = run.best_result().data;
  table.carry_over(manifest.table);
  LoadedTable loaded = table.load(columns_to_fit(manifest.plan.model));
  if (unchanged && loaded.fingerprint != manifest.fingerprint)
    refuse("the table has changed since it was fitted. Give the original, or fit again.");
  const Design design = make_design(std::move(loaded.table), manifest.plan.model, manifest.model);
  if (design.summary.observations != fitted.observations || design.summary.levels != fitted.levels) {
    refuse(
        "this is not the table that was fitted: it has other rows or levels. The fit used {}, and this gives "
        "{}.",
        counted(fitted.observations, "row"), with_commas(design.summary.observations));
  }
  std::vector<std::uint64_t> rows;
  for (std::uint64_t row = 0; row < design.used.size(); ++row) {
    if (design.used[row] != 0) rows.push_back(row);
  }
  return rows;
}

}  // namespace crosshatch::io
