#include "io/system/fingerprint.h"

#include <fmt/core.h>
#include <xxhash.h>

namespace crosshatch::io {

Fingerprint::Fingerprint() : state_(XXH3_createState(), XXH3_freeState) {
  if (XXH3_128bits_reset(static_cast<XXH3_state_t*>(state_.get())) != XXH_OK) throw std::bad_alloc();
}

void Fingerprint::add(std::string_view bytes) {
  XXH3_128bits_update(static_cast<XXH3_state_t*>(state_.get()), bytes.data(), bytes.size());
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
