#include "io/run/seal.h"

#include "io/system/fingerprint.h"

namespace crosshatch::io {
namespace {

constexpr std::string_view kMark = "crosshatch-xxh3:";

std::string seal_of(const File& file, std::uint64_t bytes) {
  Fingerprint fingerprint;
  fingerprint.add(file, bytes);
  return std::string(kMark) + fingerprint.text();
}

}  // namespace

DamagedFile::DamagedFile(const Path& path)
    : InputError("'" + path.string() + "' is truncated, damaged or changed since it was written.") {}

void append_seal(const Path& path) {
  File file = File::open_for_update(path);
  const std::uint64_t size = file.size();
  const std::string seal = seal_of(file, size);
  file.write_at(size, std::as_bytes(std::span(seal)));
  file.close();
}

void check_seal(const Path& path) {
  const File file = File::open_for_reading(path);
  std::string seal(kMark.size() + kFingerprintSize, '\0');
  if (file.size() < seal.size()) throw DamagedFile(path);
  const std::uint64_t size = file.size() - seal.size();
  file.read_at(size, std::as_writable_bytes(std::span(seal)));
  if (seal != seal_of(file, size)) throw DamagedFile(path);
}

}  // namespace crosshatch::io
