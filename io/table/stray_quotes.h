// In a table that was written without quoting, a field may start with a quote and a later one end with a
// quote. Read by the usual rules, all the rows between them vanish into one field.
#pragma once

#include "io/table/layout.h"

namespace crosshatch::io {

/// Whether most lines of one record, and at least two, would each be a sound row if quotes were ordinary
/// characters.
bool hides_rows(std::string_view record, const Layout& layout);

}  // namespace crosshatch::io
