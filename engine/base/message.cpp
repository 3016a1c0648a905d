#include "engine/base/message.h"

#include <algorithm>

namespace crosshatch {
namespace {

constexpr std::string_view kOpen = "⟦";
constexpr std::string_view kClose = "⟧";

std::string spelled_option(std::string_view option, Spelling spelling) {
  const std::size_t equals = std::min(option.find('='), option.size());
  const std::string key(option.substr(0, equals));
  std::string name = spelling == Spelling::kFlags ? "--" + replaced(key, "_", "-") : key;
  if (equals == option.size()) return name;
  return name + (spelling == Spelling::kFlags ? " " : " = ") + std::string(option.substr(equals + 1));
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
