#include "io/operations/results.h"

#include "engine/base/errors.h"
#include "engine/posterior/prediction.h"
#include "io/report/html_report.h"
#include "io/run/safe_output.h"
#include "io/system/text_output.h"
#include "io/table/csv.h"

namespace crosshatch::io {
namespace {

Predictor predictor_for(const Run& run, const Posterior& posterior, const TableSource& table,
                        const PredictRequest& request) {
  constexpr std::size_t kMostSamples = 1024;
  const Model model = request.omissions.applied_to(*posterior.model);
  return {
      posterior,
      model,
      load_new_rows(run, model, table),
      {request.level, run.manifest().plan.effect_draws ? kMostSamples : kUsualEffectDraws, request.linear}};
}

/// Batches are predicted and `prepare`d in parallel, and handed to `take` in order.
template <class Prepare, class Take>
Frame predict_in_batches(const Predictor& predictor, const Prepare& prepare, const Take& take) {
  using Part = std::pair<std::invoke_result_t<Prepare, Frame>, PredictionTally>;
  PredictionTally tally;
  const auto work = [&](std::size_t batch, Part& part) {
    part.second = {};
    part.first = prepare(predictor.predict(batch, part.second));
  };
  map_in_order<Part>(predictor.batches(), work, [&](std::size_t, const Part& part) {
    take(part.first);
    tally.add(part.second);
  });
  return predictor.conclude(tally);
}

}  // namespace

void FileChoice::declare(OptionList& list) {
  list.text("o,output", "FILE", path, "The file to write (default: standard output)");
  list.flag("overwrite", overwrite, "Replace the file if it exists");
}

RunSummary summary(const Run& run, const std::string& reference, Observer& observer) {
  RunSummary result = summarise_run(run, {.reference = reference});
  try {
    store_derived_files(run, result);
  } catch (const std::system_error& error) {
    observer.warn({error.what()});  // a read-only run can still be summarised
  }
  return result;
}

RunSummary conclude(const Run& run) {
  RunSummary result = summarise_run(run);
  store_derived_files(run, result);
  return result;
}

void IntervalRequest::declare(OptionList& list) {
  list.text("m,method", "METHOD", method, "Whose draws to use (default: the run's most exact)");
  list.add({"level", "X", "The intervals' probability (default 0.95)", [this](const std::string& text) {
              level = parse_number("⟦level⟧", text);
              if (!(level > 0 && level < 1)) refuse("⟦level⟧ must be between 0 and 1, such as 0.9.");
            }});
}

void declare_selection(OptionList& list, EffectSelection& selection) {
  list.text("group", "NAME", selection.group, "Only this grouping factor");
  list.text("term", "NAME", selection.term, "Only this term, such as (Intercept) or a slope's covariate");
}

void EffectsRequest::declare(OptionList& list) {
  declare_selection(list, selection);
  list.choice("sort", {"level", "count", "mean", "sd", "lower", "upper", "rhat"}, selection.sort,
              "Order within a grouping factor; numbers go highest first");
  list.flag("reverse", selection.reverse, "The opposite order");
  list.count("top", selection.top, 1, UINT32_MAX,
             "Only the first N of each grouping factor and term, by default sorted by mean");
  IntervalRequest::declare(list);
}

Frame effects(const Run& run, const EffectsRequest& request) {
  return effect_table(run.posterior(request.method), request.selection, request.level);
}

void write_effects(const Run& run, const EffectsRequest& request, const FileChoice& file, bool raw_labels) {
  const Frame frame = effects(run, request);
  save(safe_output(file.path, run.manifest().inputs()), csv_header(frame) + csv_rows(frame, raw_labels),
       file.overwrite);
}

void Omissions::declare(OptionList& list) {
  list.flag("population", all, "Leave out the effects of all grouping factors");
  list.add({"omit", "GROUP", "Leave out one grouping factor's effects; may be repeated",
            [this](const std::string& text) { add_new(split(text), groups); }, Option::kRepeated});
}

Model Omissions::applied_to(const Model& model) const {
  Model rest = without_groups(model, groups);
  if (all) rest.formula.groups.clear();
  return rest;
}

Table load_new_rows(const Run& run, const Model& model, TableSource table) {
  table.carry_over(run.manifest().table);
  return table.load(columns_to_predict(model), true).table;
}

void PredictRequest::declare(OptionList& list) {
  omissions.declare(list);
  list.flag("linear", linear, "Give x'b + effects, and not a new response");
  IntervalRequest::declare(list);
}

Frame predict(const Run& run, const TableSource& table, const PredictRequest& request) {
  const Posterior posterior = run.posterior(request.method);
  const Predictor predictor = predictor_for(run, posterior, table, request);
  Frame all = predictor.heading();
  Frame result = predict_in_batches(
      predictor, [](Frame part) { return part; }, [&](const Frame& part) { all.append(part); });
  result.columns = std::move(all.columns);
  return result;
}

Frame write_predictions(const Run& run, const TableSource& table, const PredictRequest& request,
                        const FileChoice& file, bool raw_labels) {
  const Posterior posterior = run.posterior(request.method);
  TextOutput output(safe_output(file.path, {table.path, run.manifest().table.path}), file.overwrite);
  const Predictor predictor = predictor_for(run, posterior, table, request);
  output.write(csv_header(predictor.heading(), raw_labels));
  Frame result = predict_in_batches(
      predictor, [](const Frame& part) { return csv_rows(part); },
      [&](const std::string& text) { output.write(text); });
  output.finish();
  return result;
}

void ReportRequest::declare(OptionList& list) {
  list.text("o,output", "FILE", file.path, "Where to write it (default: RUN/report.html)");
  list.text("figures", "FOLDER", figures, "Also save each figure there, as SVG");
  list.flag("overwrite", file.overwrite, "Replace existing files named by ⟦output⟧ or ⟦figures⟧");
  list.text("reference", "METHOD", reference, "Measure W2 to this method (default: collapsed, or gibbs)");
}

Path write_report(const Run& run, const ReportRequest& request) {
  const bool in_folder = request.file.path.empty();
  if (in_folder && run.folder() == nullptr) refuse("the run is in memory, so its report needs an ⟦output⟧.");
  const Report report = make_report(run, request.reference);
  Path path = in_folder ? run.folder()->report() : Path(request.file.path);
  save(safe_output(path, run.manifest().inputs()), report.html, request.file.overwrite || in_folder);
  if (request.figures.empty()) return path;
  make_folder(request.figures, false);
  for (const auto& [name, svg] : report.figures)
    save(safe_output(Path(request.figures) / name, run.manifest().inputs()), svg, request.file.overwrite);
  return path;
}

}  // namespace crosshatch::io
