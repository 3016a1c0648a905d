#include "io/table/dictionary.h"

#include <algorithm>
#include <atomic>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "engine/table/table.h"
#include "io/table/byte_source.h"
#include "io/table/record.h"

namespace crosshatch::io {

/// A hash table of a fixed size, which any threads may read while one adds to it: a slot's key is written
/// last.
class Dictionary::Index {
 public:
  explicit Index(unsigned bits) : bits_(bits), slots_(std::size_t{1} << bits), long_texts_(capacity()) {}

  [[nodiscard]] bool is_full() const { return size_ == capacity(); }

  /// Null if there is none. `text()` is called only for a long key.
  template <class Text>
  const std::uint32_t* find(std::uint64_t key, const Text& text) const {
    for (std::size_t at = home(key);; at = after(at)) {
      const Slot& slot = slots_[at];
      const std::uint64_t held = slot.key.load(std::memory_order_acquire);
      if (held == key && (key < TextKeys::kNoKey || *long_texts_[slot.long_text] == text()))
        return &slot.code;
      if (held == TextKeys::kNoKey) return nullptr;
    }
  }
  [[nodiscard]] const std::uint32_t* find(std::string_view text) const {
    return find(TextKeys::key_of(text), [&] { return text; });
  }

  void add(std::uint64_t key, const std::string* long_text, std::uint32_t code) {
    std::size_t at = home(key);
    while (slots_[at].key.load(std::memory_order_relaxed) != TextKeys::kNoKey) at = after(at);
    slots_[at].code = code;
    slots_[at].long_text = size_;
    long_texts_[size_] = long_text;
    slots_[at].key.store(key, std::memory_order_release);
    ++size_;
  }

  [[nodiscard]] std::shared_ptr<Index> enlarged() const {
    auto larger = std::make_shared<Index>(bits_ + (bits_ < kBitsInCache ? 2 : 1));
    for (const Slot& slot : slots_) {
      const std::uint64_t key = slot.key.load(std::memory_order_relaxed);
      if (key != TextKeys::kNoKey)
        larger->add(key, key > TextKeys::kNoKey ? long_texts_[slot.long_text] : nullptr, slot.code);
    }
    return larger;
  }

 private:
  static constexpr unsigned kBitsInCache = 16;
  struct Slot {
    std::atomic<std::uint64_t> key = TextKeys::kNoKey;
    std::uint32_t code = 0;
    std::uint32_t long_text = 0;
  };

  /// A small table is left emptier, so that most look-ups hit at once.
  [[nodiscard]] std::size_t capacity() const { return slots_.size() / (bits_ <= kBitsInCache ? 4 : 2); }
  [[nodiscard]] std::size_t home(std::uint64_t key) const { return key * 0x9E3779B97F4A7C15 >> (64 - bits_); }
  [[nodiscard]] std::size_t after(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  unsigned bits_;
  std::vector<Slot> slots_;
  std::vector<const std::string*> long_texts_;  // never resized, as readers index it meanwhile
  alignas(64) std::uint32_t size_ = 0;
};

Dictionary::Dictionary(const MissingWords& missing, std::string encoding)
    : missing_(missing), encoding_(std::move(encoding)), index_(std::make_shared<Index>(8)) {}

std::vector<NewText> Dictionary::look_up(const TextKeys& keys, std::span<std::uint32_t> codes) const {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const Index> index = index_;
  lock.unlock();
  std::vector<NewText> texts;
  for (std::size_t row = 0; row < codes.size();) {
    const std::uint64_t key = keys.key(row);
    if (const std::uint32_t* code = index->find(key, [&] { return keys.text(row); })) {
      codes[row++] = *code;
      continue;
    }
    const std::size_t first = row++;
    while (row < codes.size() && keys.key(row) == key &&
           (key < TextKeys::kNoKey || keys.text(row) == keys.text(first)))
      ++row;
    texts.push_back({first, row - first});
  }
  return texts;
}

void Dictionary::add(const TextKeys& keys, std::span<NewText> texts) {
  for (NewText& text : texts) text.code = code_of_spelling(keys.text(text.first_row));
}

std::uint32_t Dictionary::code_of_spelling(std::string_view spelling) {
  if (std::ranges::all_of(spelling, [](unsigned char c) { return c > ' ' && c <= '~'; }))
    return code_of_label(spelling);
  if (const std::uint32_t* code = index_->find(spelling)) return *code;
  const std::string text = to_utf8(spelling, encoding_);
  const std::string label = replaced(composed(trim_field(text)), "\u00A0", " ");
  if (guessed_.empty() && encoding_.empty() && text != spelling && !is_ascii(label)) guessed_ = label;
  if (label.find('\0') != std::string::npos)
    refuse("the text {} has a zero byte, so the file is damaged.", in_quotes(label));
  const std::uint32_t code = code_of_label(label);
  if (label != spelling) remember(spelling, code);
  return code;
}

std::uint32_t Dictionary::code_of_label(std::string_view label) {
  if (const std::uint32_t* code = index_->find(label)) return *code;
  if (labels_.size() == INT32_MAX) refuse("a column has 2^31 or more different values.");
  const std::uint32_t code =
      missing_.in_text(label) ? kMissingCode : static_cast<std::uint32_t>(labels_.size());
  if (code != kMissingCode) labels_.emplace_back(label);
  remember(label, code);
  return code;
}

void Dictionary::remember(std::string_view text, std::uint32_t code) {
  if (index_->is_full()) {
    std::shared_ptr<Index> larger = index_->enlarged();
    const std::lock_guard lock(mutex_);
    std::swap(index_, larger);
  }
  const std::uint64_t key = TextKeys::key_of(text);
  index_->add(key, key > TextKeys::kNoKey ? &long_texts_.emplace_back(text) : nullptr, code);
  bytes_ += 150 + 2 * text.size();
}

}  // namespace crosshatch::io
