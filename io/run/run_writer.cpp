#include "io/run/run_writer.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "io/run/result_file.h"
#include "io/run/safe_output.h"
#include "io/run/spool.h"

namespace crosshatch::io {
namespace {

namespace fs = std::filesystem;

/// Waiting for the disk would be much of a short run. What a power cut spoils is found by its checksum, and
/// costs only this long to make again.
constexpr double kShortRunSeconds = 1;

/// Returns whether the folder is new.
bool make_folder(const Path& path, bool durable = true) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_directory(path, error))
    refuse("'{}' is a file, but a run needs a folder.", path.string());
  const bool made = fs::create_directories(path, error);
  if (error) throw std::system_error(error, fmt::format("cannot create the folder '{}'", path.string()));
  if (made && durable) sync_folder(path / "..");
  return made;
}

/// Gives an empty `path` a name.
bool make_run_folder(Path& path) {
  if (!path.empty()) return make_folder(path);
  for (std::uint64_t number = 1;; ++number) {
    path = fmt::format("run-{}", number);
    if (!fs::exists(path) && make_folder(path)) return true;
  }
}

}  // namespace

RunWriter::RunWriter(Path path, const Manifest& manifest, Start start)
    : made_folder_(make_run_folder(path)), folder_(path, manifest), lock_(path) {
  if (start == Start::kShard) {
    join_or_create();
    return;
  }
  lock_.hold_alone();
  if (fs::exists(RunFolder::manifest_in(path))) {
    if (start != Start::kOverwrite)
      refuse("'{}' already holds a run. Use --overwrite to replace it, resume to finish it, or another -o.",
             path.string());
    replaced_ = RunFolder::open(path);
  }
  refuse_foreign_files();
  if (replaced_) {
    for (const Path& file : replaced_->own_files()) refuse_if_input(file, manifest.inputs());
    const PartialFile probe(RunFolder::manifest_in(path));
    File::open_for_update(probe.path());
  } else {
    write_manifest();
    provisional_ = true;
  }
}

RunWriter::RunWriter(const RunFolder& existing) : folder_(existing), lock_(existing.path()) {
  if (existing.manifest().sweep) {
    lock_.hold_shared();
  } else {
    lock_.hold_alone();
  }
}

RunWriter::~RunWriter() {
  if (!provisional_) return;
  std::error_code ignored;
  fs::remove(RunFolder::manifest_in(folder_.path()), ignored);
  fs::remove(folder_.lock(), ignored);
  if (made_folder_) fs::remove(folder_.path(), ignored);
}

void RunWriter::refuse_foreign_files() const {
  std::vector<Path> replaceable = replaced_ ? replaced_->own_files() : std::vector<Path>();
  std::sort(replaceable.begin(), replaceable.end());
  for (const Path& file : folder_.own_files()) {
    if (std::binary_search(replaceable.begin(), replaceable.end(), file)) continue;
    refuse(
        "'{}' is in the way, and does not belong to a Crosshatch run in that folder. Move it, or use another "
        "-o.",
        file.string());
  }
}

void RunWriter::join_or_create() {
  lock_.hold_shared();
  lock_.begin_set_up();
  if (fs::exists(RunFolder::manifest_in(folder_.path()))) {
    Manifest existing = RunFolder::open(folder_.path()).manifest();
    existing.instruction_set = folder_.manifest().instruction_set;  // nodes may differ
    existing.program_version = folder_.manifest().program_version;
    if (manifest_to_json(existing) != manifest_to_json(folder_.manifest())) {
      refuse("'{}' holds a run with other settings. Give every shard the same command, or use another -o.",
             folder_.path().string());
    }
  } else {
    refuse_foreign_files();
    write_manifest();
  }
  lock_.end_set_up();
}

void RunWriter::write_manifest() const {
  write_file(RunFolder::manifest_in(folder_.path()), manifest_to_json(folder_.manifest()), true);
}

// The old manifest goes last, so that a kill on the way never leaves old results under new settings.
void RunWriter::confirm(const Manifest& manifest) {
  if (replaced_) {
    for (const Path& file : replaced_->own_files()) fs::remove(file);
    std::error_code not_empty;
    for (std::uint32_t replication = 1;
         replaced_->manifest().sweep && replication <= replaced_->manifest().replications(); ++replication) {
      fs::remove(replaced_->folder(replication), not_empty);
    }
    sync_folder(folder_.path());
  }
  folder_ = RunFolder(folder_.path(), manifest);
  write_manifest();
  replaced_.reset();
  provisional_ = false;
}

bool RunWriter::claim(std::uint32_t replication) {
  if (!lock_.claim(replication)) return false;

  make_folder(folder_.folder(replication), stopwatch_.seconds() > kShortRunSeconds);
  return true;
}

bool RunWriter::is_settled(std::uint32_t replication, const std::string& method) {
  const bool settled =
      fs::exists(folder_.failure(replication, method)) || is_intact(folder_.result(replication, method));
  if (settled) remove_working_files(replication, method);  // left by a kill just after the result was written
  return settled;
}

std::unique_ptr<TaskStorage> RunWriter::open(std::uint32_t replication, const std::string& method,
                                             std::size_t first_chain) {
  return open_spool(folder_.spool(replication, method, first_chain));
}

void RunWriter::write(std::uint32_t replication, const MethodResult& result) {
  const bool durable = stopwatch_.seconds() > kShortRunSeconds;
  write_result(folder_.result(replication, result.method), result, durable);
  remove_working_files(replication, result.method);
}

void RunWriter::fail(std::uint32_t replication, const std::string& method, const std::string& reason) {
  write_file(folder_.failure(replication, method), reason + "\n", true);
  remove_working_files(replication, method);
}

void RunWriter::remove_working_files(std::uint32_t replication, const std::string& method) const {
  for (const Path& file : folder_.working_files(replication, method)) fs::remove(file);
}

}  // namespace crosshatch::io
