#include "io/operations/table_source.h"

#include "engine/table/views.h"
#include "io/system/fingerprint.h"
#include "io/system/machine.h"

namespace crosshatch::io {
namespace {

template <class Value>
void add_values(std::span<const Value> values, Fingerprint& fingerprint) {
  fingerprint.add({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
}

std::string fingerprint_of_columns(const Table& table) {
  Fingerprint fingerprint;
  Vector numbers(kBatchRows);
  std::vector<std::uint32_t> codes(kBatchRows);
  for (const Column& column : table.columns) {
    for (const std::string& label : column.labels) fingerprint.add({label.c_str(), label.size() + 1});
    for (std::size_t batch = 0; batch < table.batches(); ++batch) {
      if (column.is_text) {
        column.codes.read(batch, codes.data());
        add_values<std::uint32_t>(std::span(codes).first(table.batch_rows(batch)), fingerprint);
      } else {
        column.numbers.read(batch, numbers.data());
        add_values<double>(std::span(numbers).first(table.batch_rows(batch)), fingerprint);
      }
    }
  }
  return fingerprint.text();
}

}  // namespace

void TableSource::declare(OptionList& list) {
  list.section("Reading the table (rarely needed)");
  list.list("columns", "A,B,...", options.columns, "Names for a table that has no header");
  list.text("separator", "TEXT", options.separator, "Such as ';', '::', tab or space");
  list.choice("decimal", {".", ","}, options.decimal, "The decimal mark");
  list.choice("quoting", {"doubled", "backslash", "none"}, options.quoting,
              "How a quote is written inside quotes");
  list.list("missing", "A,B,...", options.missing,
            "Words for a missing value (default NA,NaN,NULL,#N/A,.,\\N,<NA>)");
  list.text("encoding", "NAME", options.encoding, "Such as cp1251 or shift_jis; iconv -l lists them");
  list.text("member", "NAME", options.member, "The file to read from a zip archive");
}

void TableSource::carry_over(const TableInput& fitted) {
  std::error_code absent;
  options = carried_over(options, fitted.options, std::filesystem::equivalent(path, fitted.path, absent));
}

TableInput TableSource::input() const {
  if (columns != nullptr) return {};
  return {path == "-" || path.empty() ? path : std::filesystem::absolute(path).string(), options};
}

LoadedTable TableSource::load(const std::vector<ColumnRequest>& requests, bool keep_empty_rows) const {
  if (columns == nullptr)
    return read_table(path, requests, options,
                      {.memory = available_memory(), .keep_empty_rows = keep_empty_rows});
  LoadedTable loaded{view_table(*columns, requests)};
  loaded.fingerprint = fingerprint_of_columns(loaded.table);
  return loaded;
}

}  // namespace crosshatch::io
