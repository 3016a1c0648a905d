#include "io/system/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <random>
#include <set>
#include <system_error>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

constexpr std::string_view kPartial = ".partial-";

struct OpenPartials {
  std::mutex mutex;
  std::set<Path> paths;
};

OpenPartials& open_partials() {
  static auto* partials = new OpenPartials;  // never destroyed, because a signal may come during exit
  return *partials;
}

std::string temporary_template() {
  const char* folder = std::getenv("TMPDIR");
  return Path(folder != nullptr && *folder != '\0' ? folder : "/var/tmp") / "crosshatch-XXXXXX";
}

}  // namespace

void fail_on(std::string_view action, const Path& path) {
  throw std::system_error(errno, std::generic_category(),
                          fmt::format("cannot {} '{}'", action, path.string()));
}

File File::open_for_reading(const Path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) refuse("'{}' is a folder, not a file.", path.string());
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) refuse("cannot open '{}': {}.", path.string(), std::generic_category().message(errno));
  return {descriptor, path};
}

File File::open_for_update(const Path& path) {
  const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0) fail_on("write", without_partial_suffix(path));
  return {descriptor, without_partial_suffix(path)};
}

File File::temporary() {
  std::string name = temporary_template();
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0)
    fail_on("make a temporary file (TMPDIR chooses the folder) in", Path(name).parent_path());
  unlink(name.c_str());
  return {descriptor, name};
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), path_(std::move(other.path_)) {}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::size_t File::read_some(std::span<char> out) {
  while (true) {
    const ssize_t count = read(descriptor_, out.data(), out.size());
    if (count >= 0) return count;
    if (errno != EINTR) fail_on("read", path_);
  }
}

void File::read_at(std::uint64_t offset, std::span<std::byte> out) const {
  for (std::size_t done = 0; done < out.size();) {
    const ssize_t count =
        pread(descriptor_, &out[done], out.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) throw std::runtime_error(fmt::format("'{}' ends too early", path_.string()));
    if (count < 0 && errno != EINTR) fail_on("read", path_);
    done += std::max<ssize_t>(count, 0);
  }
}

void File::write_at(std::uint64_t offset, std::span<const std::byte> bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) fail_on("write", path_);
    done += std::max<ssize_t>(count, 0);
  }
}

void File::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_on("write", path_);
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail_on("write", path_);
}

std::uint64_t File::size() const {
  struct stat status{};
  if (fstat(descriptor_, &status) != 0) fail_on("read", path_);
  return status.st_size;
}

std::optional<std::uint64_t> File::position() const {
  struct stat status{};
  const off_t offset =
      fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode) ? lseek(descriptor_, 0, SEEK_CUR) : -1;
  return offset >= 0 && offset <= status.st_size ? std::optional<std::uint64_t>(offset) : std::nullopt;
}

TemporaryFolder::TemporaryFolder() {
  std::string name = temporary_template();
  if (mkdtemp(name.data()) == nullptr)
    fail_on("make a temporary folder (TMPDIR chooses where) in", Path(name).parent_path());
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

bool make_folder(const Path& path, bool durable) {
  std::error_code error;
  if (std::filesystem::exists(path, error) && !std::filesystem::is_directory(path, error))
    refuse("'{}' is a file, but a folder is needed.", path.string());
  const bool made = std::filesystem::create_directories(path, error);
  if (error) throw std::system_error(error, fmt::format("cannot create the folder '{}'", path.string()));
  if (made && durable) sync_folder(path / "..");
  return made;
}

void sync_folder(const Path& folder) {
  const int descriptor = open((folder / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;  // a folder may allow writing but not reading
  const int cause = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  errno = cause;
  if (cause != 0 && cause != EINVAL) fail_on("write", folder);
}

void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

std::string read_file(const Path& path, std::size_t limit) {
  File file = File::open_for_reading(path);
  std::string contents;
  std::string buffer(1U << 16U, '\0');
  while (const std::size_t count = file.read_some(buffer)) {
    contents.append(buffer, 0, count);
    if (contents.size() > limit)
      refuse("'{}' is larger than the limit of {} bytes for a file of its kind.", path.string(), limit);
  }
  return contents;
}

// The random suffix keeps apart processes, on any machines, that write the same file.
PartialFile::PartialFile(Path final_path)
    : final_(std::move(final_path)),
      partial_(fmt::format("{}{}{:08x}", final_.string(), kPartial, std::random_device()())) {
  const std::lock_guard lock(open_partials().mutex);
  open_partials().paths.insert(partial_);
}

PartialFile::~PartialFile() {
  unlink(partial_.c_str());
  const std::lock_guard lock(open_partials().mutex);
  open_partials().paths.erase(partial_);
}

void remove_partial_files() {
  // Stays locked, so that no other thread can start a file or give one its final name.
  open_partials().mutex.lock();
  for (const Path& path : open_partials().paths) unlink(path.c_str());
}

void PartialFile::commit(bool durable) {
  if (durable) File::open_for_update(partial_).sync();
  {
    const std::lock_guard lock(open_partials().mutex);
    if (rename(partial_.c_str(), final_.c_str()) != 0) fail_on("write", final_);
  }
  if (durable) sync_folder(final_.parent_path());
}

std::string without_partial_suffix(const std::string& name) {
  const std::size_t at = name.rfind(kPartial);
  return at != std::string::npos && at + kPartial.size() + 8 == name.size() ? name.substr(0, at) : name;
}

void write_file(const Path& path, std::initializer_list<std::string_view> parts, bool durable) {
  PartialFile partial(path);
  File file = File::open_for_update(partial.path());
  for (const std::string_view part : parts) file.write_at(file.size(), std::as_bytes(std::span(part)));
  file.close();
  partial.commit(durable);
}

}  // namespace crosshatch::io
