#include "engine/base/text.h"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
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

/// Takes off `text` an item that is all in quotes, up to the separator after it.
std::optional<std::string> take_quoted(std::string_view& text, char separator) {
  const std::size_t open = text.find_first_not_of(' ');
  if (open == std::string_view::npos || (text[open] != '"' && text[open] != '\'')) return std::nullopt;
  std::string item;
  for (std::size_t at = open + 1; at < text.size(); item += text[at++]) {
    if (text[at] != text[open]) continue;
    ++at;
    if (at < text.size() && text[at] == text[open]) continue;  // a doubled quote stands for one
    const std::size_t end = std::min(text.find(separator, at), text.size());
    if (!trim(text.substr(at, end - at)).empty()) break;
    text.remove_prefix(end);
    return item;
  }
  return std::nullopt;
}

std::string take_plain(std::string_view& text, char separator) {
  std::size_t end = 0;
  for (int depth = 0; end < text.size() && (text[end] != separator || depth > 0); ++end) {
    if (text[end] == '[') ++depth;
    if (text[end] == ']' && depth > 0) --depth;
  }
  const std::string_view item = trim(text.substr(0, end));
  text.remove_prefix(end);
  return std::string(item);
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

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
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
  for (Names parts;; text.remove_prefix(1)) {
    const auto quoted = take_quoted(text, separator);
    parts.push_back(quoted ? *quoted : take_plain(text, separator));
    if (text.empty()) return parts;
  }
}

std::optional<std::size_t> find_name(const Names& names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

void add_new(const Names& names, Names& all) {
  for (const std::string& name : names) {
    if (!find_name(all, name)) all.push_back(name);
  }
}

std::size_t control_length(std::string_view text) {
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(text[at]); };
  if (byte(0) < ' ' || byte(0) == 0x7F) return 1;
  return text.size() > 1 && byte(0) == 0xC2 && byte(1) >= 0x80 && byte(1) < 0xA0 ? 2 : 0;
}

std::string visible(std::string_view text, std::string_view spared) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t length = control_length(text.substr(at));
    if (length == 0 || spared.find(text[at]) != std::string_view::npos) {
      result += text[at];
    } else {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[at += length - 1]));
    }
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80)
    --length;  // not inside a character
  return "'" + visible(text.substr(0, length), "") + (length < text.size() ? "...'" : "'");
}

std::string shell_word(std::string_view text) {
  if (text.find_first_of(" \t\n'\"\\$&;|<>()*?[]{}#~!`") == std::string_view::npos) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

std::optional<double> parse_double(std::string_view text) {
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<double> to_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto value = parse_double(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::string with_commas(std::uint64_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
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
