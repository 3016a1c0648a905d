#include "engine/methods/options.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"

namespace crosshatch {

MethodOptions overridden(MethodOptions base, const MethodOptions& overrides) {
  for (const CountOption& option : kCountOptions) {
    if (overrides.*option.member) base.*option.member = overrides.*option.member;
  }
  for (const TextOption& option : kTextOptions) {
    if (!(overrides.*option.member).empty()) base.*option.member = overrides.*option.member;
  }
  return base;
}

void validate(const MethodOptions& options) {
  for (const CountOption& option : kCountOptions) {
    const std::uint32_t value = (options.*option.member).value_or(option.least);
    if (value < option.least || value > option.most) {
      refuse("{} must be between {} and {}, not {}.", option.key, option.least, with_commas(option.most),
             value);
    }
  }
  if (const Names kinds{"auto", "plain", "direct", "accelerated"};
      !options.scan.empty() && !find_name(kinds, options.scan))
    refuse("⟦scan⟧ cannot be {}. {}", in_quotes(options.scan), suggest(options.scan, kinds));
  if (options.draws && options.max_draws && *options.draws > *options.max_draws)
    refuse("⟦draws⟧ cannot be more than ⟦max_draws⟧.");
  if (options.step_change.has_value() == options.step_size_after.empty() ||
      (options.step_change && options.step_size.empty())) {
    refuse("a change of step sizes needs all of ⟦step_size⟧, ⟦step_change⟧ and ⟦step_size_after⟧.");
  }
}

Vector parameter_values(std::string_view text, const Names& names, std::string_view option) {
  const auto number = [&](std::string_view item) {
    const auto value = to_number(trim(item));
    if (!value) refuse("in {}, {} is not a number.", option, in_quotes(item));
    return *value;
  };
  const Names items = split(text);
  Vector values(names.size(), std::nan(""));
  if (text.find('=') == std::string_view::npos) {
    if (items.size() != 1 && items.size() != names.size()) {
      refuse("{} has {} values, but the model has {} parameters: {}.", option, items.size(), names.size(),
             join_some(names, 12));
    }
    for (std::size_t j = 0; j < names.size(); ++j) values[j] = number(items[items.size() == 1 ? 0 : j]);
    return values;
  }
  for (const std::string_view item : items) {
    const std::size_t equals = item.rfind('=');
    if (equals == std::string_view::npos)
      refuse("in {}, {} should be name=value like the others.", option, in_quotes(item));
    const std::string name(trim(item.substr(0, equals)));
    bool matched = name == "b";  // which may have no members
    for (std::size_t j = 0; j < names.size(); ++j) {
      const bool of_kind = names[j].starts_with(name + "[");
      if (names[j] == name || (of_kind && std::isnan(values[j]))) values[j] = number(item.substr(equals + 1));
      matched = matched || of_kind || names[j] == name;
    }
    if (!matched) refuse("in {}, {} is not a parameter. {}", option, in_quotes(name), suggest(name, names));
  }
  return values;
}

}  // namespace crosshatch
