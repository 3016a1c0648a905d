#include "engine/base/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace crosshatch {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

std::string join(const Names& parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i) result.append(i > 0 ? separator : "").append(parts[i]);
  return result;
}

std::string join_some(const Names& parts, std::size_t most) {
  if (parts.size() <= most) return join(parts);
  return fmt::format("{} and {} more", join({parts.begin(), parts.begin() + most}), parts.size() - most);
}

Names split(std::string_view text, char separator) {
  Names parts;
  int depth = 0;
  std::size_t start = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '[') ++depth;
    if (text[i] == ']' && depth > 0) --depth;
    if (text[i] != separator || depth > 0) continue;
    parts.emplace_back(trim(text.substr(start, i - start)));
    start = i + 1;
  }
  parts.emplace_back(trim(text.substr(start)));
  return parts;
}

std::optional<std::size_t> find_name(const Names& names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80)
    --length;  // not inside a character
  std::string result = "'";
  for (const unsigned char byte : text.substr(0, length)) {
    result += byte < ' ' ? fmt::format("\\x{:02x}", byte) : std::string(1, static_cast<char>(byte));
  }
  return result + (length < text.size() ? "...'" : "'");
}

std::string shell_word(std::string_view text) {
  if (text.find_first_of(" \t\n'\"\\$&;|<>()*?[]{}#~!`") == std::string_view::npos) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

std::optional<double> to_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string with_commas(std::uint64_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string describe_bytes(double bytes) {
  if (bytes >= 1e12) return fmt::format("{:.1f} TB", bytes / 1e12);
  return bytes >= 1e9 ? fmt::format("{:.1f} GB", bytes / 1e9)
                      : fmt::format("{:.0f} MB", std::ceil(bytes / 1e6));
}

std::string suggest(std::string_view name, const Names& known) {
  constexpr std::size_t kCompared = 64;
  const std::string wanted = lower_case(name.substr(0, kCompared));
  std::vector<std::pair<std::size_t, std::string>> near;
  Names all;
  for (const std::string& candidate : known) {
    if (candidate.empty()) continue;
    all.push_back(in_quotes(candidate));
    const std::string other = lower_case(candidate.substr(0, kCompared));
    const std::size_t distance = edit_distance(wanted, other);
    const bool prefix = std::min(wanted.size(), other.size()) >= 3 &&
                        (other.starts_with(wanted) || wanted.starts_with(other));
    if (prefix || (distance <= (wanted.size() + 2) / 3 && distance < wanted.size()))
      near.emplace_back(distance, all.back());
  }
  if (near.empty()) return fmt::format("The choices are {}.", join_some(all, 20));
  std::sort(near.begin(), near.end());
  Names nearest;
  for (std::size_t i = 0; i < std::min<std::size_t>(3, near.size()); ++i) nearest.push_back(near[i].second);
  return fmt::format("Did you mean {}?", join(nearest, " or "));
}

}  // namespace crosshatch
