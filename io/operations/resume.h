// Finishing an interrupted fit or sweep, with the draws that it would have made, or lengthening a finished
// one.
#pragma once

#include "io/operations/observer.h"
#include "io/operations/option_list.h"
#include "io/operations/table_source.h"
#include "io/run/run.h"

namespace crosshatch::io {

/// A higher aim for a run's samplers. Those that are already finished run again, and go further.
struct ResumeRequest {
  Count target_ess;
  Count max_draws;

  void declare(OptionList& list);
};

/// `table` says where a fit's table is now. If it names none, the table has not moved.
Run resume(const Path& folder, const TableSource& table, const ResumeRequest& request, Observer& observer);

/// Switches to the instruction set that a run began with, or warns that the draws will differ.
void match_instruction_set(const Manifest& manifest, Observer& observer);

}  // namespace crosshatch::io
