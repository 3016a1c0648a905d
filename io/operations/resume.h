// Finishing an interrupted fit or sweep, with the draws that it would have made.
#pragma once

#include "io/operations/observer.h"
#include "io/operations/table_source.h"
#include "io/run/run.h"

namespace crosshatch::io {

/// `table` says where a fit's table is now. If it names none, the table has not moved.
Run resume(const Path& folder, const TableSource& table, Observer& observer);

/// Switches to the instruction set that a run began with, or warns that the draws will differ.
void match_instruction_set(const Manifest& manifest, Observer& observer);

}  // namespace crosshatch::io
