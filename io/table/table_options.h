// How to read a table, where the file itself cannot say.
#pragma once

#include "engine/base/text.h"

namespace crosshatch::io {

struct TableOptions {
  Names columns;          // names for a table that has no header
  std::string separator;  // each of these three is found from the file if empty
  std::string decimal;    // "." or ","
  std::string quoting;    // "doubled", "backslash" or "none"
  Names missing;          // in place of the usual words
  std::string member;     // the file to take from a zip archive
  std::string encoding;   // as iconv names it; found from the file if empty

  /// What to assume if neither the options above nor the file decide.
  struct Habits {
    std::string separator;
    std::string decimal;
    std::string encoding;

    bool operator==(const Habits&) const = default;
  } habits;

  bool operator==(const TableOptions&) const = default;
};

/// The options for a table to predict. Those `given` come first. The codes for missing values are the fit's,
/// and so is everything else for the very file that was fitted; for another file, the fit's options are only
/// habits.
TableOptions carried_over(TableOptions given, const TableOptions& fitted, bool same_file);

}  // namespace crosshatch::io
