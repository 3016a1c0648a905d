// R's values as the parts of a request, and replies as R's values.
#pragma once

#include <list>

#include "held_run.h"
#include "tools/binding/operations.h"

namespace crosshatch::r {

/// A named list of vectors, or a file's path. Numbers, factors and logicals are read in place.
class HeldTable {
 public:
  explicit HeldTable(SEXP table);

  [[nodiscard]] const TableView& view() const { return view_; }

 private:
  ColumnView column(SEXP values);
  Categories code_text(SEXP texts);

  cpp11::sexp table_;
  std::list<std::vector<std::string>> labels_;
  std::list<std::vector<std::int32_t>> codes_;
  TableView view_;
};

/// From a raw vector or a string.
std::string text_of(SEXP text);
/// From a named list of character vectors.
Options options_of(SEXP options);

SEXP to_r(const binding::Reply& reply);

}  // namespace crosshatch::r
