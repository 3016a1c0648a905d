// Where the quick parsers put one field of each record.
#pragma once

#include "io/table/text_keys.h"

namespace crosshatch::io {

struct FieldTarget {
  static constexpr char kNoMark = '\0';

  double* numbers;  // null if it is not read as such
  TextKeys* texts;
  bool* saw_point;
  char mark;
};

}  // namespace crosshatch::io
