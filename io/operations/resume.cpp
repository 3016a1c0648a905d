#include "io/operations/resume.h"

#include <fmt/format.h>

#include "io/operations/fit.h"
#include "io/operations/sweep.h"
#include "kernels/instruction_set.h"

namespace crosshatch::io {

Run resume(const Path& folder, const TableSource& table, Observer& observer) {
  RunWriter writer = RunWriter::resume(RunFolder::open(folder));
  observer.resumable(folder);
  match_instruction_set(writer.folder().manifest(), observer);
  if (writer.folder().manifest().sweep) {
    resume_sweep(writer, observer);
  } else {
    resume_fit(writer, table, observer);
  }
  return Run(writer.folder());
}

void match_instruction_set(const Manifest& manifest, Observer& observer) {
  const std::string& wanted = manifest.instruction_set;
  if (wanted == kernels::active_instruction_set() ||
      (observer.owns_process() && kernels::select_instruction_set(wanted)))
    return;
  observer.warn(
      {fmt::format("The run began with {}, and goes on with {}. The remaining draws are valid, but not bit "
                   "for bit those of an uninterrupted run.",
                   wanted, kernels::active_instruction_set())});
}

}  // namespace crosshatch::io
