// Tables over the caller's own columns.
#pragma once

#include "engine/table/table.h"

namespace crosshatch {

/// Numbers and coded categories are read in place, and must outlive the table. Anything else is coded once.
Table view_table(const Columns& columns, const std::vector<ColumnRequest>& requests);

}  // namespace crosshatch
