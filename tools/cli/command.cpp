#include "tools/cli/command.h"

#include <charconv>
#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch::cli {

void Command::add(Option option) {
  option.group = section_;
  options.push_back(std::move(option));
}

void Command::text(const std::string& names, const std::string& placeholder, std::string& target,
                   const std::string& help, Option::Kind kind) {
  add({names, placeholder, help, [&target](const std::string& value) { target = value; }, kind});
}

void Command::list(const std::string& names, const std::string& placeholder, Names& target,
                   const std::string& help) {
  add({names, placeholder, help, [&target](const std::string& value) { target = split(value); }});
}

void Command::choice(const std::string& names, const Names& choices, std::string& target,
                     const std::string& help) {
  add({names, join(choices, "|"), help, [=, &target](const std::string& value) {
         if (!find_name(choices, value))
           refuse("{} cannot be {}. {}", names, in_quotes(value), suggest(value, choices));
         target = value;
       }});
}

void Command::flag(const std::string& names, bool& target, const std::string& help) {
  add({names, "", help, [&target](const std::string&) { target = true; }, Option::kFlag});
}

void Command::number(const std::string& names, double& target, const std::string& help) {
  add({names, "X", help, [=, &target](const std::string& value) { target = parse_number(names, value); }});
}

std::uint64_t Command::parse_count(std::string_view option, std::string_view value, std::uint64_t least,
                                   std::uint64_t most) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), count);
  bool valid = error == std::errc() && end == value.data() + value.size();
  // 1e5 is a natural way to write a number of iterations.
  if (const auto number = to_number(value);
      !valid && number && *number >= 0 && *number < 1e15 && *number == std::floor(*number)) {
    count = static_cast<std::uint64_t>(*number);
    valid = true;
  }
  if (!valid || count < least || count > most) {
    refuse("{} must be a whole number from {} to {}, not {}.", option, least, with_commas(most),
           in_quotes(value));
  }
  return count;
}

double Command::parse_number(std::string_view option, std::string_view value) {
  const auto number = to_number(value);
  if (!number) refuse("{} must be a number, not {}.", option, in_quotes(value));
  return *number;
}

}  // namespace crosshatch::cli
