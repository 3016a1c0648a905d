#include "engine/base/message.h"

#include <fmt/format.h>

#include <algorithm>

namespace crosshatch {
namespace {

constexpr std::string_view kOpen = "⟦";
constexpr std::string_view kClose = "⟧";

std::string as_flag(const std::string& key, char mark, const std::string& value) {
  if (mark == ' ') return fmt::format("crosshatch {} {}", key, shell_word(value));
  return "--" + replaced(key, "_", "-") + (mark == '=' ? " " + value : "");
}

/// As Python and R would have it.
std::string as_key(const std::string& key, char mark, const std::string& value) {
  if (mark == ' ') return fmt::format("{} \"{}\"", key, value);
  if (mark != '=') return "`" + key + "`";
  return fmt::format("`{0} = {2}{1}{2}`", key, value, to_number(value) ? "" : "\"");
}

std::string spelled_option(std::string_view option, Spelling spelling) {
  const std::size_t end = std::min(option.find_first_of("= "), option.size());
  const bool has_value = end < option.size();
  return (spelling == Spelling::kFlags ? as_flag : as_key)(
      std::string(option.substr(0, end)), has_value ? option[end] : '\0',
      std::string(has_value ? option.substr(end + 1) : ""));
}

}  // namespace

std::string spelled(std::string_view message, Spelling spelling) {
  std::string result;
  while (true) {
    const std::size_t open = message.find(kOpen);
    const std::size_t close = message.find(kClose, open);
    if (close == std::string_view::npos) return result.append(message);
    result += message.substr(0, open);
    result += spelled_option(message.substr(open + kOpen.size(), close - open - kOpen.size()), spelling);
    message.remove_prefix(close + kClose.size());
  }
}

std::string unspelled(std::string_view message) {
  std::string result;
  for (std::size_t at = 0; at < message.size(); ++at) {
    const bool flag = message.substr(at).starts_with("--") && (at == 0 || message[at - 1] == ' ');
    const std::size_t end =
        flag ? std::min(message.find_first_not_of("abcdefghijklmnopqrstuvwxyz-", at), message.size()) : at;
    if (end <= at + 2) {
      result += message[at];
      continue;
    }
    result.append(kOpen)
        .append(replaced(std::string(message.substr(at + 2, end - at - 2)), "-", "_"))
        .append(kClose);
    at = end - 1;
  }
  return result;
}

Names spelled(Names messages, Spelling spelling) {
  for (std::string& message : messages) message = spelled(message, spelling);
  return messages;
}

Names unspelled(Names messages) {
  for (std::string& message : messages) message = unspelled(message);
  return messages;
}

}  // namespace crosshatch
