// Where an operation's rows come from: a file, standard input or the caller's memory.
#pragma once

#include "crosshatch/columns.h"
#include "io/operations/option_list.h"
#include "io/run/manifest.h"
#include "io/table/reader.h"

namespace crosshatch::io {

struct TableSource {
  std::string path;
  TableOptions options;
  const Columns* columns = nullptr;  // in place of a path

  /// The options for reading a file.
  void declare(OptionList& list);

  /// Takes a fit's options, as far as they hold for this table.
  void carry_over(const TableInput& fitted);

  /// As a manifest records it.
  [[nodiscard]] TableInput input() const;
  [[nodiscard]] LoadedTable load(const std::vector<ColumnRequest>& requests,
                                 bool keep_empty_rows = false) const;
};

}  // namespace crosshatch::io
