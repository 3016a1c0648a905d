// How to read a table, where the file itself cannot say.
#pragma once

#include <string>

#include "engine/base/text.h"

namespace crosshatch::io {

struct TableOptions {
  Names columns;          // names for a table that has no header
  std::string separator;  // each of these three is found from the file if empty
  std::string decimal;    // "." or ","
  std::string quoting;    // "doubled", "backslash" or "none"
  Names missing;          // in place of the usual words
  std::string member;     // the file to take from a zip archive
};

}  // namespace crosshatch::io
