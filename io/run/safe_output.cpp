#include "io/run/safe_output.h"

#include "engine/base/errors.h"
#include "io/run/run_folder.h"

namespace crosshatch::io {
namespace {

namespace fs = std::filesystem;

bool belongs_to_run_in(const Path& folder, const Path& file) {
  std::error_code ignored;
  if (!fs::exists(RunFolder::manifest_in(folder), ignored)) return false;
  try {
    return RunFolder::open(folder).depends_on(file);
  } catch (const InputError&) {
    // A damaged or newer run cannot say what it holds, so whatever could be part of it is spared.
    return file == RunFolder::manifest_in(folder) || file.extension() == ".h5";
  }
}

}  // namespace

void refuse_if_input(const Path& output, const std::vector<Path>& inputs) {
  std::error_code ignored;
  if (!fs::is_regular_file(output, ignored)) return;
  for (const Path& input : inputs) {
    if (fs::equivalent(output, input == "-" ? "/dev/stdin" : input, ignored))
      refuse("'{}' is an input, so it will not be replaced. Write somewhere else.", output.string());
  }
}

Path safe_output(const Path& output, const std::vector<Path>& inputs) {
  if (output.empty() || output == "-") return output;
  refuse_if_input(output, inputs);
  std::error_code ignored;
  const Path file = fs::weakly_canonical(fs::absolute(output), ignored);
  for (const Path& folder : {file.parent_path(), file.parent_path().parent_path()}) {
    if (belongs_to_run_in(folder, file))
      refuse("'{}' belongs to the run '{}', so it will not be replaced. Write somewhere else.",
             output.string(), folder.string());
  }
  return output;
}

}  // namespace crosshatch::io
