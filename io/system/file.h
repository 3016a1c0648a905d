// Files through descriptors, where every failure becomes an exception that names the file and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace crosshatch::io {

using Path = std::filesystem::path;

class File {
 public:
  /// "-" is standard input. Throws InputError.
  static File open_for_reading(const Path& path);
  /// Creates the file if need be, and keeps its contents.
  static File open_for_update(const Path& path);
  /// An unnamed file in $TMPDIR or /var/tmp, which disappears when it is closed.
  static File temporary();

  File(File&& other) noexcept;
  File& operator=(File&& other) = delete;
  ~File();

  /// Returns 0 at the end.
  std::size_t read_some(std::span<char> out);
  void read_at(std::uint64_t offset, std::span<std::byte> out) const;
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes);

  /// Waits until the contents would survive a power cut.
  void sync();
  /// Ends the writing. Some file systems report a failed write only now.
  void close();
  [[nodiscard]] std::uint64_t size() const;
  /// Where the next read would start, if this is a regular file.
  [[nodiscard]] std::optional<std::uint64_t> position() const;
  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  File(int descriptor, Path path) : descriptor_(descriptor), path_(std::move(path)) {}

  int descriptor_;
  Path path_;
};

/// Makes it and its parents if need be, and returns whether it is new.
bool make_folder(const Path& path, bool durable = true);
/// Waits until the names in a folder would survive a power cut.
void sync_folder(const Path& folder);

/// If a standard stream is closed, the next file to be opened takes its number and receives what is printed.
/// This fills the gap with a descriptor on which every use fails.
void reserve_standard_streams();

/// Throws for the current errno: "cannot <action> '<path>': <cause>".
[[noreturn]] void fail_on(std::string_view action, const Path& path);

/// Refuses a file larger than `limit`.
std::string read_file(const Path& path, std::size_t limit);

/// A file that takes its name only once it is complete. Abandoned, it leaves nothing behind.
class PartialFile {
 public:
  explicit PartialFile(Path final_path);
  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;
  ~PartialFile();

  [[nodiscard]] const Path& path() const { return partial_; }
  /// A `durable` file and its name are on the disk when this returns.
  void commit(bool durable);

 private:
  Path final_;
  Path partial_;
};

/// For a process that must end at once, without running destructors.
void remove_partial_files();

/// The final name of a file that a `PartialFile` was writing; any other name is returned as it is.
std::string without_partial_suffix(const std::string& name);

void write_file(const Path& path, std::initializer_list<std::string_view> parts, bool durable = false);
inline void write_file(const Path& path, std::string_view contents, bool durable = false) {
  write_file(path, {contents}, durable);
}

/// Removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] const Path& path() const { return path_; }

 private:
  Path path_;
};

}  // namespace crosshatch::io
