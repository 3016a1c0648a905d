#include "io/table/reader.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/base/parallel.h"
#include "io/table/chunker.h"
#include "io/table/table_builder.h"

namespace crosshatch::io {

LoadedTable read_table(Source bytes, const std::vector<ColumnRequest>& requests, const TableOptions& options,
                       const ReadLimits& limits) {
  Chunker chunker(as_text(std::move(bytes), options.member, options.encoding), limits.sample_bytes,
                  limits.chunk_bytes);
  const Layout layout = find_layout(chunker.sample(), requests, options);
  chunker.begin_after(layout.header);
  TableBuilder builder(layout, limits);
  std::vector<Chunk> chunks(2 * current_threads());
  std::vector<TableBuilder::Rows> rows(chunks.size());
  const auto parse = [&](std::size_t slot) {
    parse_chunk(chunks[slot].text(), layout, chunks[slot].dialect(), limits.keep_empty_rows,
                rows[slot].parsed);
    builder.prepare(rows[slot]);
  };
  const auto append = [&](std::size_t slot) {
    builder.append(rows[slot]);
    if (chunks[slot].is_overlong()) refuse_long_line(builder.next_line());
  };
  run_pipeline({.slots = chunks.size(),
                .start = [&](std::size_t slot) { return chunker.start(chunks[slot]); },
                .stages = {{[&](std::size_t slot) { chunker.fetch(chunks[slot]); },
                            [&](std::size_t slot) { chunker.cut(chunks[slot]); }},
                           {parse, append},
                           {[&](std::size_t slot) { rows[slot].store_codes(); },
                            [&](std::size_t slot) { builder.count_missing(rows[slot]); }}}});
  LoadedTable loaded = builder.finish();
  loaded.fingerprint = chunker.fingerprint();
  return loaded;
}

LoadedTable read_table(const Path& path, const std::vector<ColumnRequest>& requests,
                       const TableOptions& options, const ReadLimits& limits) {
  Source bytes = file_source(path);
  try {
    // A workbook is a zip archive too, and gets its own message when it is opened.
    const Names members = options.member.empty() ? zip_members(path) : Names();
    if (members.size() > 1 && std::none_of(members.begin(), members.end(),
                                           [](const std::string& name) { return name.ends_with(".xml"); })) {
      refuse("the archive holds several files ({}). Choose one with ⟦member⟧.", join_some(members));
    }
    return read_table(std::move(bytes), requests, options, limits);
  } catch (const InputError& error) {
    refuse("{}: {}", path == "-" ? "standard input" : path.string(), error.what());
  }
}

}  // namespace crosshatch::io
