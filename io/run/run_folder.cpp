#include "io/run/run_folder.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "io/run/spool.h"

namespace crosshatch::io {
namespace {

namespace fs = std::filesystem;

std::vector<Path> files_in(const Path& folder) {
  std::error_code absent;
  return {fs::directory_iterator(folder, absent), fs::directory_iterator()};
}

bool is_spool(const Path& name, const std::string& method) {
  const std::string stem = name.stem();
  const std::string prefix = method + ".chain-";
  return stem.starts_with(prefix) && to_number(stem.substr(prefix.size())) &&
         std::find(kSpoolEndings.begin(), kSpoolEndings.end(), name.extension().string()) !=
             kSpoolEndings.end();
}

}  // namespace

RunFolder RunFolder::open(const Path& path) {
  if (!fs::exists(path)) refuse("there is no run at '{}'.", path.string());
  if (!fs::is_directory(path))
    refuse("'{}' is a file, but a run is a folder. Name the folder that has run.json.", path.string());
  if (!fs::exists(manifest_in(path)))
    refuse("'{}' is not a Crosshatch run: it has no run.json.", path.string());
  return {path, read_manifest(manifest_in(path))};
}

Path RunFolder::folder(std::uint32_t replication) const {
  return manifest_.sweep ? path_ / fmt::format("rep-{:04}", replication) : path_;
}

Path RunFolder::spool(std::uint32_t replication, const std::string& method, std::size_t first_chain) const {
  return folder(replication) / fmt::format("{}.chain-{}", method, first_chain);
}

std::vector<Path> RunFolder::working_files(std::uint32_t replication, const std::string& method) const {
  std::vector<Path> files = files_in(folder(replication));
  std::erase_if(files, [&](const Path& file) {
    const Path whole = without_partial_suffix(file);
    const bool half_written =
        whole != file && (whole == result(replication, method) || whole == failure(replication, method));
    return !half_written && !is_spool(whole.filename(), method);
  });
  return files;
}

void RunFolder::refuse_files_except(std::vector<Path> replaceable) const {
  std::sort(replaceable.begin(), replaceable.end());
  for (const Path& file : own_files()) {
    if (std::binary_search(replaceable.begin(), replaceable.end(), file)) continue;
    refuse(
        "'{}' is in the way, and does not belong to a Crosshatch run in that folder. Move it, or use another "
        "⟦output⟧.",
        file.string());
  }
}

bool RunFolder::depends_on(const Path& file) const {
  if (file == manifest_in(path_) || file == lock() || file == efficiency() ||
      (manifest_.sweep && file == barycenters()))
    return true;
  const std::string parent = file.parent_path().filename();
  const auto replication = static_cast<std::uint32_t>(
      manifest_.sweep && parent.starts_with("rep-") ? std::strtoul(&parent[4], nullptr, 10) : 1);
  if (file.parent_path() != folder(replication)) return false;
  return std::ranges::any_of(manifest_.plan.methods, [&](const MethodPlan& method) {
    return file == result(replication, method.name) || file == failure(replication, method.name) ||
           is_spool(file.filename(), method.name);
  });
}

std::vector<Path> RunFolder::own_files() const {
  std::vector<Path> files = files_in(path_);
  std::erase_if(files, [&](const Path& file) {
    const Path whole = without_partial_suffix(file);
    return whole != efficiency() && whole != report() && !(whole == barycenters() && manifest_.sweep);
  });
  for (std::uint32_t replication = 1; replication <= manifest_.replications(); ++replication) {
    if (!fs::exists(folder(replication))) continue;
    for (const MethodPlan& method : manifest_.plan.methods) {
      for (const Path& file : working_files(replication, method.name)) files.push_back(file);
      for (const Path& file : {result(replication, method.name), failure(replication, method.name)}) {
        if (fs::exists(file)) files.push_back(file);
      }
    }
  }
  return files;
}

}  // namespace crosshatch::io
