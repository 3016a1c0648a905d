#include "io/table/dictionary.h"

#include <xxhash.h>

#include <bit>
#include <utility>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "engine/table/table.h"
#include "io/table/byte_source.h"
#include "io/table/record.h"

namespace crosshatch::io {

static_assert(std::endian::native == std::endian::little, "a key's first bytes are its text");

void TextKeys::clear() { long_texts_.clear(); }

void TextKeys::set_long(std::size_t row, std::string_view text) {
  spans_.resize(keys_.size());
  keys_[row] = XXH3_64bits(text.data(), text.size()) | kLong;
  spans_[row] = {long_texts_.size(), text.size()};
  long_texts_ += text;
}

std::string_view TextKeys::text(std::size_t row) const {
  if (keys_[row] >= kLong) return std::string_view(long_texts_).substr(spans_[row].first, spans_[row].second);
  return {reinterpret_cast<const char*>(&keys_[row]), keys_[row] >> kLengthShift};
}

void Dictionary::encode(const TextKeys& keys, std::vector<std::uint32_t>& codes) {
  for (std::size_t row = 0; row < codes.size(); ++row) {
    const std::uint64_t key = keys.keys_[row];
    for (std::size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (slot.spelling == kVacant) {
        codes[row] = insert(key, keys.text(row));
        break;
      }
      if (slot.key == key && (key < TextKeys::kLong || spellings_[slot.spelling] == keys.text(row))) {
        codes[row] = slot.code;
        break;
      }
    }
  }
}

void Dictionary::place(const Slot& slot) {
  std::size_t at = home(slot.key);
  while (slots_[at].spelling != kVacant) at = (at + 1) & (slots_.size() - 1);
  slots_[at] = slot;
}

std::uint32_t Dictionary::insert(std::uint64_t key, std::string_view spelling) {
  if (spellings_.size() == INT32_MAX) refuse("a column has 2^31 or more different values.");
  // No more than a quarter full, so that most look-ups hit at once.
  if (4 * spellings_.size() >= slots_.size()) {
    --shift_;
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.spelling != kVacant) place(slot);
    }
  }
  const std::string text = to_utf8(spelling, encoding_);
  const std::string label = replaced(composed(trim_field(text)), "\u00A0", " ");
  if (guessed_.empty() && encoding_.empty() && text != spelling && !is_ascii(label)) guessed_ = label;
  if (label.find('\0') != std::string::npos)
    refuse("the text {} has a zero byte, so the file is damaged.", in_quotes(label));
  std::uint32_t code = kMissingCode;
  if (!missing_.in_text(label)) {
    code = codes_.try_emplace(label, labels_.size()).first->second;
    if (code == labels_.size()) labels_.push_back(label);
  }
  place({key, code, static_cast<std::uint32_t>(spellings_.size())});
  spellings_.emplace_back(spelling);
  bytes_ += 250 + 3 * spelling.size();
  return code;
}

}  // namespace crosshatch::io
