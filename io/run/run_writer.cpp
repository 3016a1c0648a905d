#include "io/run/run_writer.h"

#include "engine/base/errors.h"
#include "engine/base/message.h"
#include "io/run/result_file.h"
#include "io/run/seal.h"
#include "io/run/spool.h"

namespace crosshatch::io {

namespace fs = std::filesystem;

namespace {

bool is_final(const Path& result, const MethodOptions& options) {
  try {
    return fs::exists(result) && !falls_short(read_result(result), options);
  } catch (const DamagedFile&) {
    return false;
  }
}

}  // namespace

RunWriter RunWriter::resume(const RunFolder& existing, const Manifest& manifest) {
  RunLock lock(existing.path());
  if (manifest.sweep && manifest_to_json(manifest) == manifest_to_json(existing.manifest())) {
    lock.hold_shared();
  } else {
    lock.hold_alone();
  }
  return {RunFolder(existing.path(), manifest), std::move(lock)};
}

RunWriter RunWriter::join(const Path& path, const Manifest& manifest) {
  make_folder(path);
  RunFolder folder(path, manifest);
  RunLock lock(path);
  lock.hold_shared();
  lock.begin_set_up();
  if (fs::exists(RunFolder::manifest_in(path))) {
    folder = RunFolder::open(path);
    Manifest existing = folder.manifest();
    existing.instruction_set = manifest.instruction_set;  // nodes may differ
    existing.program_version = manifest.program_version;
    if (manifest_to_json(existing) != manifest_to_json(manifest))
      refuse(
          "'{}' holds a run with other settings. Give every shard the same command, or use another ⟦output⟧.",
          path.string());
  } else {
    folder.refuse_files_except({});
    folder.write_manifest();
  }
  lock.end_set_up();
  return {std::move(folder), std::move(lock)};
}

void RunWriter::store_manifest(const Manifest& manifest) {
  folder_ = RunFolder(folder_.path(), manifest);
  if (manifest_to_json(RunFolder::open(folder_.path()).manifest()) == manifest_to_json(manifest)) return;
  for (const Path& derived : {folder_.barycenters(), folder_.efficiency()}) fs::remove(derived);
  folder_.write_manifest();
}

bool RunWriter::claim(std::uint32_t replication) {
  if (!lock_.claim(replication)) return false;

  make_folder(folder_.folder(replication), waits_for_disk());
  return true;
}

bool RunWriter::is_settled(std::uint32_t replication, const std::string& method) {
  const bool settled =
      fs::exists(folder_.failure(replication, method)) ||
      is_final(folder_.result(replication, method), folder_.manifest().plan.options_of(method));
  if (settled) remove_working_files(replication, method);  // left by a kill just after the result was written
  return settled;
}

std::unique_ptr<TaskStorage> RunWriter::open(std::uint32_t replication, const std::string& method,
                                             std::size_t first_chain) {
  return open_spool(folder_.spool(replication, method, first_chain));
}

void RunWriter::write(std::uint32_t replication, const Posterior& result) {
  write_result(folder_.result(replication, result.method), result, waits_for_disk());
  remove_working_files(replication, result.method);
}

void RunWriter::fail(std::uint32_t replication, const std::string& method, const std::string& reason) {
  write_file(folder_.failure(replication, method), spelled(reason, Spelling::kFlags) + "\n", true);
  remove_working_files(replication, method);
}

void RunWriter::remove_working_files(std::uint32_t replication, const std::string& method) const {
  for (const Path& file : folder_.working_files(replication, method)) fs::remove(file);
}

}  // namespace crosshatch::io
