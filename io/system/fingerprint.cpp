#include "io/system/fingerprint.h"

#include <fmt/format.h>
#include <xxhash.h>
#ifdef CROSSHATCH_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>  // the same hash, with the processor's widest vectors
#endif

#include <algorithm>

namespace crosshatch::io {

Fingerprint::Fingerprint() : state_(XXH3_createState(), XXH3_freeState) {
  if (XXH3_128bits_reset(static_cast<XXH3_state_t*>(state_.get())) != XXH_OK) throw std::bad_alloc();
}

void Fingerprint::add(std::string_view bytes) {
  XXH3_128bits_update(static_cast<XXH3_state_t*>(state_.get()), bytes.data(), bytes.size());
}

void Fingerprint::add(const File& file, std::uint64_t bytes) {
  constexpr std::uint64_t kBlock = 1U << 17U;
  std::string block;
  for (std::uint64_t done = 0; done < bytes; done += block.size()) {
    block.resize(std::min(kBlock, bytes - done));
    file.read_at(done, std::as_writable_bytes(std::span(block)));
    add(block);
  }
}

std::string Fingerprint::text() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(static_cast<XXH3_state_t*>(state_.get()));
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

std::string fingerprint_of(std::string_view bytes) {
  Fingerprint fingerprint;
  fingerprint.add(bytes);
  return fingerprint.text();
}

}  // namespace crosshatch::io
