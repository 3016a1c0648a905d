#include "engine/base/unicode.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <tuple>

#include "engine/base/text.h"

namespace crosshatch {
namespace {

std::string mapped(std::string_view text, int options) {
  utf8proc_uint8_t* bytes = nullptr;
  const auto size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                                 &bytes, static_cast<utf8proc_option_t>(options | UTF8PROC_STABLE));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(bytes, std::free);
  return size < 0 ? std::string(text) : std::string(bytes, bytes + size);
}

std::string base_letters(std::string_view text) {
  // Unicode does not decompose these, but dictionaries file them under plain letters.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kLetters{
      {{"æ", "ae"}, {"œ", "oe"}, {"ø", "o"}, {"ł", "l"}, {"đ", "d"}, {"ð", "d"}, {"ħ", "h"}, {"ı", "i"}}};
  std::string letters = mapped(text, UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD | UTF8PROC_STRIPMARK);
  for (const auto& [letter, plain] : kLetters) letters = replaced(std::move(letters), letter, plain);
  return letters;
}

}  // namespace

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; });
}

std::string composed(std::string_view text) {
  return is_ascii(text) ? std::string(text) : mapped(text, UTF8PROC_COMPOSE);
}

std::string case_folded(std::string_view text) {
  return is_ascii(text) ? lower_case(text)
                        : mapped(text, UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD | UTF8PROC_COMPAT);
}

SortKey::SortKey(std::string_view text)
    : letters_(base_letters(text)),
      accented_(mapped(text, UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD)),
      text_(text) {}

bool SortKey::operator<(const SortKey& other) const {
  return std::tie(letters_, accented_, other.text_) < std::tie(other.letters_, other.accented_, text_);
}

}  // namespace crosshatch
