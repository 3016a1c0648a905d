// Fitting one table.
#pragma once

#include "engine/study/tune.h"
#include "io/operations/settings.h"
#include "io/operations/table_source.h"
#include "io/run/run.h"
#include "io/run/run_writer.h"

namespace crosshatch::io {

struct FitRequest {
  ModelOptions model;
  Sampling sampling;
  Count effect_draws;
  Destination destination;

  void declare(OptionList& list);
};

Run fit(const TableSource& table, const FitRequest& request, Observer& observer);

struct EstimateRequest {
  ModelOptions model;
  Names methods{"reml"};

  void declare(OptionList& list);
};

Summary estimate(const TableSource& table, const EstimateRequest& request);

struct TuneRequest {
  ModelOptions model;
  std::string method = "psgld";
  Names grid{"0.01", "0.03", "0.1", "0.3", "1"};
  Sampling sampling;
  std::string path;  // to save the result in, for ⟦step_size⟧
  bool overwrite = false;

  void declare(OptionList& list);
};

Tuning tune(const TableSource& table, const TuneRequest& request, Observer& observer);

/// Finishes a fit's unsettled methods. `table` says where its table is now; if it names none, it has not
/// moved.
void resume_fit(RunWriter& writer, TableSource table, Observer& observer);

}  // namespace crosshatch::io
