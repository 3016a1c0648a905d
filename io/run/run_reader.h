// The analysis of a stored run, or of its finished part.
#pragma once

#include "engine/analysis/efficiency.h"
#include "engine/analysis/prediction.h"
#include "engine/analysis/summary.h"
#include "io/run/run_folder.h"

namespace crosshatch::io {

struct RunSummary {
  Summary summary;
  bool finished = true;  // nothing is left to run
  Names failures;        // which the summary's warnings repeat
};

struct Replication {
  std::vector<Fitted> results;  // of the methods that have finished
  Names damage;                 // a message for each result that cannot be read
};

Replication read_replication(const RunFolder& run, std::uint32_t replication = 1);

/// A sweep's summary covers the replications in which every method finished.
RunSummary summarise_run(const RunFolder& run, const SummaryOptions& options = {});

/// For a sweep, the mean over its first ten complete replications.
std::vector<EfficiencyCurve> efficiency_of(const RunFolder& run, const std::string& reference);

/// Stores a finished run's barycenters and its curves of W2 against CPU time, unless they are there already.
void store_derived_files(const RunFolder& run, const RunSummary& summary);

/// `method` may be empty, for the most exact one in the run.
FittedModel read_model(const RunFolder& run, const std::string& method, bool with_effect_draws);

}  // namespace crosshatch::io
