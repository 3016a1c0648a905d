// Putting a run to use: its summary, its effects, predictions and the report.
#pragma once

#include "engine/posterior/effect_table.h"
#include "io/operations/observer.h"
#include "io/operations/table_source.h"
#include "io/run/run_summary.h"

namespace crosshatch::io {

/// Where a table or a report goes.
struct FileChoice {
  std::string path;  // empty for standard output
  bool overwrite = false;

  void declare(OptionList& list);
};

/// Also stores what follows from a finished run in its folder, where that can be written.
RunSummary summary(const Run& run, const std::string& reference, Observer& observer);
/// The same for a run that has just ended, whose folder must take those files.
RunSummary conclude(const Run& run);

struct IntervalRequest {
  std::string method;  // empty for the run's most exact
  double level = 0.95;

  void declare(OptionList& list);
};

/// The group and the term.
void declare_selection(OptionList& list, EffectSelection& selection);

struct EffectsRequest : IntervalRequest {
  EffectSelection selection;

  void declare(OptionList& list);
};

Frame effects(const Run& run, const EffectsRequest& request);
void write_effects(const Run& run, const EffectsRequest& request, const FileChoice& file, bool raw_labels);

/// The grouping factors whose effects count as zero.
struct Omissions {
  Names groups;
  bool all = false;

  void declare(OptionList& list);
  [[nodiscard]] Model applied_to(const Model& model) const;
};

/// The columns that the model needs of new rows. They are read with the fit's options where those carry over.
Table load_new_rows(const Run& run, const Model& model, TableSource table);

struct PredictRequest : IntervalRequest {
  Omissions omissions;
  bool linear = false;

  void declare(OptionList& list);
};

Frame predict(const Run& run, const TableSource& table, const PredictRequest& request);
/// Writes CSV a batch at a time, and returns only the totals and the warnings.
Frame write_predictions(const Run& run, const TableSource& table, const PredictRequest& request,
                        const FileChoice& file, bool raw_labels);

struct ReportRequest {
  FileChoice file;      // by default in the run's folder
  std::string figures;  // a folder for each figure as SVG
  std::string reference;

  void declare(OptionList& list);
};

/// Returns where the report is.
Path write_report(const Run& run, const ReportRequest& request);

}  // namespace crosshatch::io
