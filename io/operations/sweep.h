// Simulation studies.
#pragma once

#include "io/operations/settings.h"
#include "io/operations/shard.h"
#include "io/run/run.h"
#include "io/run/run_writer.h"

namespace crosshatch::io {

struct SweepRequest {
  ScenarioChoice scenario;
  Count replications;
  Sampling sampling;
  Destination destination;

  void declare(OptionList& list);
};

Run sweep(const SweepRequest& request, Observer& observer);

struct ShardResult {
  Run run;       // of all shards
  Names failed;  // in this one
};

/// Runs one process's share into a folder that all shards write.
ShardResult sweep_shard(const SweepRequest& request, const Shard& shard, Observer& observer);

void resume_sweep(RunWriter& writer, Observer& observer);

}  // namespace crosshatch::io
