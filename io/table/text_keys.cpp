#include "io/table/text_keys.h"

#include <xxhash.h>

#include <bit>

namespace crosshatch::io {

static_assert(std::endian::native == std::endian::little, "a key's first bytes are its text");

std::uint64_t TextKeys::key_of(std::string_view text) {
  if (text.size() >= sizeof(std::uint64_t)) return XXH3_64bits(text.data(), text.size()) | 2 * kNoKey;
  std::uint64_t bytes = 0;
  text.copy(reinterpret_cast<char*>(&bytes), text.size());
  return short_key(bytes, text.size());
}

void TextKeys::set_long(std::size_t row, std::string_view text) {
  spans_.resize(keys_.size());
  keys_[row] = key_of(text);
  spans_[row] = {long_texts_.size(), text.size()};
  long_texts_ += text;
}

std::string_view TextKeys::text(std::size_t row) const {
  if (keys_[row] > kNoKey) return std::string_view(long_texts_).substr(spans_[row].first, spans_[row].second);
  return {reinterpret_cast<const char*>(&keys_[row]), keys_[row] >> kLengthShift};
}

}  // namespace crosshatch::io
