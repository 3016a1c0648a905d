// Any bytes give a table or an InputError, and the table does not depend on the size of the chunks.
#include <cstdlib>

#include "crosshatch/input_error.h"
#include "engine/base/parallel.h"
#include "io/table/reader.h"

namespace {

using namespace crosshatch;

/// The table as text, or nothing if it is refused.
std::string read(const std::string& bytes, const io::TableOptions& options, std::size_t chunk_bytes) {
  try {
    const Table table = io::read_table(io::memory_source(bytes), {{"a", ColumnKind::kText}, {"b"}}, options,
                                       {.sample_bytes = 4096, .chunk_bytes = chunk_bytes})
                            .table;
    std::string text = std::to_string(table.rows);
    for (const Column& column : table.columns) text += join(column.labels) + std::to_string(column.missing);
    return text;
  } catch (const InputError&) {
    return "";
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  const io::TableOptions options{.columns = data[0] % 2 == 0 ? Names() : Names{"a", "b"}};
  with_threads(1, [&] {
    if (read(bytes, options, 1 + data[0] / 2) != read(bytes, options, 4096)) std::abort();
  });
  return 0;
}
