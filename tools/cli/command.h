// A command as data: its options and what it does. Only main.cpp knows the parsing library.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "engine/base/text.h"

namespace crosshatch::cli {

struct Option {
  enum Kind : std::uint8_t { kOptional, kRequired, kRepeated, kFlag };
  std::string names;  // "-f,--formula", or a bare word for a positional argument
  std::string placeholder;
  std::string help;
  std::function<void(const std::string&)> take;
  Kind kind = kOptional;
  std::string group;
};

class Command {
 public:
  Command(std::string command_name, std::string what, std::string how)
      : name(std::move(command_name)), purpose(std::move(what)), example(std::move(how)) {}
  virtual ~Command() = default;
  /// Returns the exit status.
  virtual int run() = 0;

  /// Later options are listed under this heading.
  void section(std::string heading) { section_ = std::move(heading); }
  void add(Option option);
  void text(const std::string& names, const std::string& placeholder, std::string& target,
            const std::string& help, Option::Kind kind = Option::kOptional);
  /// Separated by commas.
  void list(const std::string& names, const std::string& placeholder, Names& target, const std::string& help);
  void choice(const std::string& names, const Names& choices, std::string& target, const std::string& help);
  void flag(const std::string& names, bool& target, const std::string& help);
  void number(const std::string& names, double& target, const std::string& help);
  template <class Target>
  void count(const std::string& names, Target& target, std::uint64_t least, std::uint64_t most,
             const std::string& help) {
    add({names, "N", help,
         [=, &target](const std::string& value) { target = parse_count(names, value, least, most); }});
  }

  static std::uint64_t parse_count(std::string_view option, std::string_view value, std::uint64_t least,
                                   std::uint64_t most);
  static double parse_number(std::string_view option, std::string_view value);

  const std::string name;
  const std::string purpose;
  const std::string example;
  std::vector<Option> options;
  std::size_t threads = 0;  // 0 for all cores

 private:
  std::string section_ = "Options";
};

}  // namespace crosshatch::cli
