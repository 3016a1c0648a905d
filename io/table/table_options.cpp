#include "io/table/table_options.h"

namespace crosshatch::io {

TableOptions carried_over(TableOptions given, const TableOptions& fitted, bool same_file) {
  const auto inherit = [&](auto option) {
    if ((given.*option).empty()) given.*option = fitted.*option;
  };
  inherit(&TableOptions::missing);
  given.habits = {fitted.separator, fitted.decimal, fitted.encoding};
  if (!same_file) return given;
  inherit(&TableOptions::member);
  if (given.member != fitted.member) return given;
  inherit(&TableOptions::columns);
  for (const auto option :
       {&TableOptions::separator, &TableOptions::decimal, &TableOptions::quoting, &TableOptions::encoding})
    inherit(option);
  return given;
}

}  // namespace crosshatch::io
