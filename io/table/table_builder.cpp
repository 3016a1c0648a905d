#include "io/table/table_builder.h"

#include <algorithm>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

class FileShelf final : public Shelf {
 public:
  std::uint64_t put(std::span<const double> numbers) override {
    file_.write_at(size_ * sizeof(double), std::as_bytes(numbers));
    return std::exchange(size_, size_ + numbers.size());
  }
  void get(std::uint64_t position, std::span<double> numbers) const override {
    file_.read_at(position * sizeof(double), std::as_writable_bytes(numbers));
  }

 private:
  File file_ = File::temporary();
  std::uint64_t size_ = 0;
};

/// The first records made this column text. It must not turn out to be numbers with units or stray words.
void check_is_text(const Column& column) {
  constexpr std::ptrdiff_t kMostQuantitiesAsCategories = 12;
  const auto quantities = std::count_if(column.labels.begin(), column.labels.end(), is_number_with_unit);
  if (quantities > kMostQuantitiesAsCategories && 2 * quantities > std::ssize(column.labels)) {
    refuse(
        "column {} holds numbers with units, such as {}. Remove the units or, if they are categories, use "
        "factor().",
        in_quotes(column.name),
        in_quotes(*std::find_if(column.labels.begin(), column.labels.end(), is_number_with_unit)));
  }
  const auto is_word = [](const std::string& label) { return !read_number(label).is_number(); };
  const auto word = std::find_if(column.labels.begin(), column.labels.end(), is_word);
  if (word == column.labels.end() ||
      2 * std::count_if(word, column.labels.end(), is_word) >= std::ssize(column.labels))
    return;
  refuse(
      "column {} holds mostly numbers, but starts with {}. Add that to --missing or, if the column holds "
      "categories, use factor().",
      in_quotes(column.name), in_quotes(*word));
}

}  // namespace

TableBuilder::TableBuilder(const Layout& layout, const ReadLimits& limits)
    : layout_(layout),
      limits_(limits),
      line_(layout.header.data_line),
      codes_(layout.text_slots),
      marks_(layout.number_slots) {
  for (const ColumnSource& source : layout.columns) {
    table_.columns.push_back(
        {.name = source.request.name, .requested = source.request.kind, .is_text = source.is_text});
  }
  for (std::size_t slot = 0; slot < layout.text_slots; ++slot) dictionaries_.emplace_back(layout.missing);
}

void TableBuilder::check_marks(const ParsedChunk& chunk) {
  for (const FieldLayout& field : layout_.fields) {
    if (field.number_slot == kUnused || field.decimal_mark != kUndecidedMark) continue;
    ParsedChunk::Marks& marks = marks_[field.number_slot];
    marks = {marks.point || chunk.marks[field.number_slot].point,
             marks.comma || chunk.marks[field.number_slot].comma};
    if (marks.point && marks.comma)
      refuse("column {} has both decimal points and decimal commas. Name the right one with --decimal.",
             in_quotes(field.name));
  }
}

void TableBuilder::append(const ParsedChunk& chunk) {
  line_ += chunk.line_breaks;
  if (!chunk.error.empty()) refuse("line {}{}", line_, chunk.error);
  check_marks(chunk);
  comments_ += chunk.comments;
  table_.rows += chunk.rows;
  for (std::size_t slot = 0; slot < codes_.size(); ++slot) {
    codes_[slot].resize(chunk.rows);
    dictionaries_[slot].encode(chunk.texts[slot], codes_[slot]);
  }
  for (std::size_t c = 0; c < table_.columns.size(); ++c) {
    Column& column = table_.columns[c];
    const FieldLayout& field = layout_.fields[layout_.columns[c].field];
    if (column.is_text) {
      const std::vector<std::uint32_t>& codes = codes_[field.text_slot];
      column.codes.append(codes);
      column.missing += std::count(codes.begin(), codes.end(), kMissingCode);
    } else {
      column.numbers.append(std::span(chunk.numbers[field.number_slot]).first(chunk.rows));
      column.missing += chunk.missing_numbers[field.number_slot];
    }
  }
  limit_memory();
}

void TableBuilder::limit_memory() {
  const auto rows = static_cast<double>(table_.rows);
  const double numbers = rows * static_cast<double>(sizeof(double) * layout_.number_slots);
  if (numbers > std::min(limits_.numbers_in_memory, limits_.memory / 4)) {
    if (!shelf_) shelf_ = std::make_shared<FileShelf>();
    for (Column& column : table_.columns) column.numbers.shelve(shelf_);
  }
  // Each code is copied when the rows are grouped, and again when they are sorted.
  double needed =
      (shelf_ ? 0 : numbers) + rows * static_cast<double>(3 * sizeof(std::uint32_t) * layout_.text_slots);
  for (const Dictionary& dictionary : dictionaries_) needed += static_cast<double>(dictionary.bytes());
  if (needed > limits_.memory) {
    require_memory(1.01 * needed, limits_.memory,
                   fmt::format("reading only the table's first {} rows", with_commas(table_.rows)),
                   "Use fewer rows, or a larger machine.");
  }
}

LoadedTable TableBuilder::finish() {
  for (std::size_t c = 0; c < table_.columns.size(); ++c) {
    Column& column = table_.columns[c];
    if (!column.is_text) continue;
    column.labels = dictionaries_[layout_.fields[layout_.columns[c].field].text_slot].labels();
    if (column.requested == ColumnKind::kAutomatic) check_is_text(column);
  }
  LoadedTable loaded{.table = std::move(table_)};
  if (comments_ > 0)
    loaded.table.warnings.push_back(
        fmt::format("Skipped comment lines among the data: {}.", with_commas(comments_)));
  return loaded;
}

}  // namespace crosshatch::io
