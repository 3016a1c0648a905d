// Options as data. An operation declares its options once, and every front end fills them in from text: the
// command line as --min-count, the others as min_count.
#pragma once

#include <functional>

#include "engine/base/text.h"

namespace crosshatch::io {

struct Option {
  enum Kind : std::uint8_t {
    kOptional,
    kRequired,
    kList,
    kRepeated,
    kFlag,
    kArgument,
    kOptionalArgument,
    kArguments
  };

  std::string name;  // "min_count", or with a short form "f,formula"
  std::string placeholder;
  std::string help;
  std::function<void(const std::string&)> take;
  Kind kind = kOptional;
  std::string section;

  [[nodiscard]] std::string key() const { return split(name).back(); }
};

/// `what` is for the message.
std::uint64_t parse_count(std::string_view what, std::string_view value, std::uint64_t least,
                          std::uint64_t most);
double parse_number(std::string_view what, std::string_view value);

/// The targets of its options must outlive it.
class OptionList {
 public:
  /// Later options are listed under this heading.
  void section(std::string heading) { section_ = std::move(heading); }

  void add(Option option);
  void text(const std::string& name, const std::string& placeholder, std::string& target,
            const std::string& help, Option::Kind kind = Option::kOptional);
  /// Separated by commas.
  void list(const std::string& name, const std::string& placeholder, Names& target, const std::string& help);
  void choice(const std::string& name, const Names& choices, std::string& target, const std::string& help);
  void flag(const std::string& name, bool& target, const std::string& help);
  void number(const std::string& name, double& target, const std::string& help);
  template <class Target>
  void count(const std::string& name, Target& target, std::uint64_t least, std::uint64_t most,
             const std::string& help) {
    add({name, "N", help, [=, &target](const std::string& value) {
           target = parse_count(mention(name), value, least, most);
         }});
  }

  [[nodiscard]] const std::vector<Option>& options() const { return options_; }
  /// Refuses an unknown key, with the nearest known one.
  [[nodiscard]] const Option& find(const std::string& key) const;

 private:
  static std::string mention(const std::string& name) { return "⟦" + split(name).back() + "⟧"; }

  std::vector<Option> options_;
  std::string section_ = "Options";
};

}  // namespace crosshatch::io
