#include "io/run/reservation.h"

#include "engine/base/errors.h"
#include "io/run/safe_output.h"

namespace crosshatch::io {
namespace {

namespace fs = std::filesystem;

/// Gives an empty `path` a name. Returns whether the folder is new.
bool make_run_folder(Path& path) {
  if (!path.empty()) return make_folder(path);
  for (std::uint64_t number = 1;; ++number) {
    path = fmt::format("run-{}", number);
    if (!fs::exists(path) && make_folder(path)) return true;
  }
}

}  // namespace

Reservation::Reservation(Path path, const Manifest& manifest, bool overwrite)
    : path_(std::move(path)), made_folder_(make_run_folder(path_)), lock_(path_) {
  lock_.hold_alone();
  const RunFolder folder(path_, manifest);
  if (!fs::exists(RunFolder::manifest_in(path_))) {
    folder.refuse_files_except({});
    folder.write_manifest();
    provisional_ = true;
    return;
  }
  if (!overwrite)
    refuse(
        "'{}' already holds a run. Use ⟦overwrite⟧ to replace it, resume to finish it, or another ⟦output⟧.",
        path_.string());
  const std::vector<Path> files = replaced_.emplace(RunFolder::open(path_)).own_files();
  folder.refuse_files_except(files);
  for (const Path& file : files) refuse_if_input(file, manifest.inputs());
  const PartialFile probe(RunFolder::manifest_in(path_));
  File::open_for_update(probe.path());
}

Reservation::~Reservation() {
  if (!provisional_) return;
  std::error_code ignored;
  fs::remove(RunFolder::manifest_in(path_), ignored);
  fs::remove(RunFolder::lock_in(path_), ignored);
  if (made_folder_) fs::remove(path_, ignored);
}

// The old manifest goes last, so that a kill on the way never leaves old results under new settings.
RunWriter Reservation::confirm(const Manifest& manifest) && {
  if (replaced_) {
    for (const Path& file : replaced_->own_files()) fs::remove(file);
    std::error_code not_empty;
    for (std::uint32_t replication = 1;
         replaced_->manifest().sweep && replication <= replaced_->manifest().replications(); ++replication)
      fs::remove(replaced_->folder(replication), not_empty);
    sync_folder(path_);
  }
  RunFolder folder(path_, manifest);
  folder.write_manifest();
  provisional_ = false;
  return {std::move(folder), std::move(lock_)};
}

}  // namespace crosshatch::io
