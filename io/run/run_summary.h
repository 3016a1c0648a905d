// The figures of a run, or of its finished part.
#pragma once

#include "engine/posterior/efficiency.h"
#include "engine/posterior/summary.h"
#include "io/run/run.h"

namespace crosshatch::io {

struct RunSummary {
  Summary summary;
  bool finished = true;  // nothing is left to run
  Names failures;        // which the summary's warnings repeat
};

/// A sweep's summary covers the replications in which every method finished.
RunSummary summarise_run(const Run& run, const SummaryOptions& options = {});

/// For a sweep, the mean over its first ten complete replications.
std::vector<EfficiencyCurve> efficiency_of(const Run& run, const std::string& reference);

/// Stores a finished run's barycenters and its curves of W2 against CPU time, unless they are in its folder
/// already.
void store_derived_files(const Run& run, const RunSummary& summary);

}  // namespace crosshatch::io
