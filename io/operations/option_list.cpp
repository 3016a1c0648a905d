#include "io/operations/option_list.h"

#include <charconv>
#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch::io {

void OptionList::add(Option option) {
  option.section = section_;
  options_.push_back(std::move(option));
}

void OptionList::text(const std::string& name, const std::string& placeholder, std::string& target,
                      const std::string& help, Option::Kind kind) {
  add({name, placeholder, help, [&target](const std::string& value) { target = value; }, kind});
}

void OptionList::list(const std::string& name, const std::string& placeholder, Names& target,
                      const std::string& help) {
  add({name, placeholder, help, [&target](const std::string& value) { target = split(value); },
       Option::kList});
}

void OptionList::choice(const std::string& name, const Names& choices, std::string& target,
                        const std::string& help) {
  add({name, join(choices, "|"), help, [=, &target](const std::string& value) {
         if (!find_name(choices, value))
           refuse("{} cannot be {}. {}", mention(name), in_quotes(value), suggest(value, choices));
         target = value;
       }});
}

void OptionList::flag(const std::string& name, bool& target, const std::string& help) {
  add({name, "", help,
       [=, &target](const std::string& value) {
         if (value != "true" && value != "false")
           refuse("{} must be true or false, not {}.", mention(name), in_quotes(value));
         target = value == "true";
       },
       Option::kFlag});
}

void OptionList::number(const std::string& name, double& target, const std::string& help) {
  add({name, "X", help,
       [=, &target](const std::string& value) { target = parse_number(mention(name), value); }});
}

const Option& OptionList::find(const std::string& key) const {
  Names keys;
  for (const Option& option : options_) {
    if (keys.emplace_back(option.key()) == key) return option;
  }
  refuse("there is no option {}. {}", in_quotes(key), suggest(key, keys));
}

std::uint64_t parse_count(std::string_view what, std::string_view value, std::uint64_t least,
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
    refuse("{} must be a whole number from {} to {}, not {}.", what, least, with_commas(most),
           in_quotes(value));
  }
  return count;
}

double parse_number(std::string_view what, std::string_view value) {
  const auto number = to_number(value);
  if (!number) refuse("{} must be a number, not {}.", what, in_quotes(value));
  return *number;
}

}  // namespace crosshatch::io
