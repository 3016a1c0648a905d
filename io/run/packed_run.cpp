#include "io/run/packed_run.h"

#include "engine/base/errors.h"
#include "io/system/json.h"

namespace crosshatch::io {

std::string pack(const Run& run) {
  const TemporaryFolder folder;
  run.save(folder.path(), false);
  Json files = Json::object();
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder.path())) {
    if (!entry.is_regular_file()) continue;
    Json::binary_t::container_type contents(entry.file_size());
    File::open_for_reading(entry).read_at(0, std::as_writable_bytes(std::span(contents)));
    files[entry.path().lexically_relative(folder.path()).string()] = Json::binary(std::move(contents));
  }
  std::string bytes;
  Json::to_cbor(files, bytes);
  return bytes;
}

Run unpack(std::string_view bytes) {
  const Json files = Json::from_cbor(bytes, true, false);
  if (!files.is_object()) refuse("the stored run is truncated, damaged or not from Crosshatch.");
  const TemporaryFolder folder;
  for (const auto& file : files.items()) {
    const Path name(file.key());
    if (!file.value().is_binary() || name.is_absolute() || std::ranges::count(name, Path("..")) > 0)
      refuse("the stored run is damaged: {} is no file of a run.", in_quotes(file.key()));
    make_folder((folder.path() / name).parent_path(), false);
    File::open_for_update(folder.path() / name)
        .write_at(0, std::as_bytes(std::span(file.value().get_binary())));
  }
  const Run stored = Run::open(folder.path());
  const auto memory = std::make_shared<MemoryOutput>();
  stored.copy_to(*memory);
  return {stored.manifest(), memory};
}

}  // namespace crosshatch::io
