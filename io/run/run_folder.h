// A run on disk: where its files are, and which of them exist.
#pragma once

#include "io/run/manifest.h"

namespace crosshatch::io {

class RunFolder {
 public:
  RunFolder(Path path, Manifest manifest) : path_(std::move(path)), manifest_(std::move(manifest)) {}
  /// Refuses anything that is not a run which this version can read.
  static RunFolder open(const Path& path);

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] const Manifest& manifest() const { return manifest_; }

  static Path manifest_in(const Path& folder) { return folder / "run.json"; }
  static Path lock_in(const Path& folder) { return folder / ".lock"; }
  [[nodiscard]] Path lock() const { return lock_in(path_); }
  [[nodiscard]] Path barycenters() const { return path_ / "barycenters.h5"; }
  [[nodiscard]] Path efficiency() const { return path_ / "efficiency.csv"; }
  [[nodiscard]] Path report() const { return path_ / "report.html"; }
  /// A fit's only replication is the run's own folder.
  [[nodiscard]] Path folder(std::uint32_t replication) const;
  [[nodiscard]] Path result(std::uint32_t replication, const std::string& method) const {
    return folder(replication) / (method + ".h5");
  }
  [[nodiscard]] Path failure(std::uint32_t replication, const std::string& method) const {
    return folder(replication) / (method + ".failed");
  }
  [[nodiscard]] Path spool(std::uint32_t replication, const std::string& method,
                           std::size_t first_chain) const;

  /// The spools and half-written files of one method.
  [[nodiscard]] std::vector<Path> working_files(std::uint32_t replication, const std::string& method) const;
  /// Every existing file, apart from the manifest, that has a name which this run writes.
  [[nodiscard]] std::vector<Path> own_files() const;

  /// Refuses if any of those exists that is not `replaceable`.
  void refuse_files_except(std::vector<Path> replaceable) const;
  void write_manifest() const { write_file(manifest_in(path_), manifest_to_json(manifest_), true); }
  /// Whether the run writes or reads a file of this name, existing or not. Its report is no such file.
  [[nodiscard]] bool depends_on(const Path& file) const;

 private:
  Path path_;
  Manifest manifest_;
};

}  // namespace crosshatch::io
