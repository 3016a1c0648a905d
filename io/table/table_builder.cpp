#include "io/table/table_builder.h"

#include <algorithm>
#include <map>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

constexpr std::string_view kStrayQuotes =
    "look like rows, but quotes make them one record. If quotes are ordinary characters here, use "
    "⟦quoting=none⟧; if the record is real, ⟦quoting=doubled⟧.";

class FileShelf final : public Shelf {
 public:
  std::uint64_t put(std::span<const std::byte> bytes) override {
    const std::uint64_t position = size_.fetch_add(bytes.size());
    file_.write_at(position, bytes);
    return position;
  }
  void get(std::uint64_t position, std::span<std::byte> bytes) const override {
    file_.read_at(position, bytes);
  }

 private:
  File file_ = File::temporary();
  std::atomic<std::uint64_t> size_ = 0;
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
      "column {} holds mostly numbers, but starts with {}. Add that to ⟦missing⟧ or, if the column holds "
      "categories, use factor().",
      in_quotes(column.name), in_quotes(*word));
}

}  // namespace

TableBuilder::TableBuilder(const Layout& layout, const ReadLimits& limits)
    : layout_(layout),
      limits_(limits),
      line_(layout.header.data_line),
      truth_words_(layout.number_slots),
      missing_texts_(layout.text_slots),
      marks_(layout.number_slots) {
  for (const ColumnSource& source : layout.columns) {
    table_.columns.push_back(
        {.name = source.request.name, .requested = source.request.kind, .is_text = source.is_text});
  }
  for (std::size_t slot = 0; slot < layout.text_slots; ++slot)
    dictionaries_.emplace_back(layout.missing, layout.encoding);
  table_.warnings = layout.warnings;
  table_.lines.push_back({0, line_});
}

void TableBuilder::check_marks(const ParsedChunk& chunk) {
  for (const FieldLayout& field : layout_.fields) {
    if (field.number_slot == kUnused || field.decimal_mark != kUndecidedMark) continue;
    ParsedChunk::Marks& marks = marks_[field.number_slot];
    marks = {marks.point || chunk.marks[field.number_slot].point,
             marks.comma || chunk.marks[field.number_slot].comma};
    if (marks.point && marks.comma)
      refuse("column {} has both decimal points and decimal commas. Name the right one with ⟦decimal⟧.",
             in_quotes(field.name));
  }
}

/// A real field can look like a few rows by chance, but not like many.
void TableBuilder::check_quotes(const ParsedChunk& chunk) {
  constexpr std::size_t kMostByChance = 10;
  for (const auto& [first, last] : chunk.doubtful_records) {
    doubtful_lines_.push_back(fmt::format("{} to {}", line_ + first, line_ + last));
    if (last - first >= kMostByChance) refuse("lines {} {}", doubtful_lines_.back(), kStrayQuotes);
  }
}

std::shared_ptr<Shelf> TableBuilder::shelf_if_full() {
  if (static_cast<double>(number_bytes_) <= std::min(limits_.numbers_in_memory, limits_.memory / 4))
    return nullptr;
  const std::lock_guard lock(shelf_mutex_);
  if (!shelf_) shelf_ = std::make_shared<FileShelf>();
  return shelf_;
}

void TableBuilder::prepare(Rows& rows) {
  const ParsedChunk& chunk = rows.parsed;
  rows.numbers.clear();
  for (const Vector& numbers : chunk.numbers) {
    number_bytes_ +=
        rows.numbers.emplace_back(std::span(numbers).first(chunk.rows), rows.arena, shelf_if_full())
            .bytes_in_memory();
  }
  rows.texts.resize(layout_.text_slots);
  for (std::size_t slot = 0; slot < rows.texts.size(); ++slot) {
    Rows::Texts& texts = rows.texts[slot];
    texts.codes.resize(chunk.rows);
    texts.unknown = dictionaries_[slot].look_up(chunk.texts[slot], texts.codes);
    texts.rooms.clear();
  }
}

void TableBuilder::append(Rows& rows) {
  const ParsedChunk& chunk = rows.parsed;
  check_quotes(chunk);
  for (const LineMark& mark : chunk.lines)
    table_.lines.push_back({table_.rows + mark.row, line_ + mark.line});
  line_ += chunk.line_breaks;

  if (!chunk.error.empty()) refuse("line {}{}", line_, chunk.error);
  check_marks(chunk);
  comments_ += chunk.comments;
  headers_ += chunk.headers;
  if (layout_.has_row_names) row_names_.add(chunk.texts.back(), chunk.rows);
  for (std::size_t slot = 0; slot < truth_words_.size(); ++slot)
    truth_words_[slot] += chunk.truth_words[slot];
  table_.rows += chunk.rows;
  for (std::size_t slot = 0; slot < rows.texts.size(); ++slot)
    dictionaries_[slot].add(chunk.texts[slot], rows.texts[slot].unknown);
  for (std::size_t c = 0; c < table_.columns.size(); ++c) {
    Column& column = table_.columns[c];
    const FieldLayout& field = layout_.fields[layout_.columns[c].field];
    if (column.is_text) {
      rows.texts[field.text_slot].rooms.push_back(column.codes.extend(chunk.rows));
    } else {
      column.numbers.append(rows.numbers[field.number_slot]);
      column.missing += chunk.missing_numbers[field.number_slot];
    }
  }
  limit_memory();
}

void TableBuilder::Rows::store_codes() {
  for (Texts& own : texts) {
    for (const NewText& text : own.unknown) std::fill_n(&own.codes[text.first_row], text.rows, text.code);
    own.missing = std::ranges::count(own.codes, kMissingCode);
    for (const CodeColumn::Room& room : own.rooms) room.fill(own.codes);
  }
}

void TableBuilder::count_missing(const Rows& rows) {
  for (std::size_t slot = 0; slot < rows.texts.size(); ++slot)
    missing_texts_[slot] += rows.texts[slot].missing;
}

void TableBuilder::limit_memory() const {
  // One column of codes at a time is copied when the rows are grouped, and each row has two flags.
  auto needed = static_cast<double>(number_bytes_ +
                                    table_.rows * (sizeof(std::uint32_t) * (layout_.text_slots + 1) + 2));
  for (const Dictionary& dictionary : dictionaries_) needed += static_cast<double>(dictionary.bytes());
  if (needed > limits_.memory) {
    require_memory(1.01 * needed, limits_.memory,
                   fmt::format("reading only the table's first {} rows", with_commas(table_.rows)),
                   "Use fewer rows, or a larger machine.");
  }
}

void TableBuilder::warn_of_labels(const Column& column, const Dictionary& dictionary) {
  if (!dictionary.guessed().empty()) {
    add_new({fmt::format("{} is not UTF-8 text, and was read as Windows-1252. If {} is garbled, name the "
                         "right ⟦encoding⟧.",
                         in_quotes(column.name), in_quotes(dictionary.guessed()))},
            table_.warnings);
  }
  if (const auto word = layout_.missing.suspect_among(column.labels)) {
    add_new({fmt::format("{} has the label {}, which was taken as a level of its own. If it stands for a "
                         "missing value, add it to "
                         "⟦missing⟧; if not, an empty entry in ⟦missing⟧ ends this warning.",
                         in_quotes(column.name), in_quotes(*word))},
            table_.warnings);
  }
}

LoadedTable TableBuilder::finish() {
  row_names_.finish();
  std::map<int, const Column*> first_of_slot;
  for (std::size_t c = 0; c < table_.columns.size(); ++c) {
    Column& column = table_.columns[c];
    const FieldLayout& field = layout_.fields[layout_.columns[c].field];
    if (!column.is_text) {
      const std::uint64_t truths = truth_words_[field.number_slot];
      column.is_logical = truths > 0 && truths + column.missing >= table_.rows;
      continue;
    }
    const auto [earlier, is_first] = first_of_slot.try_emplace(field.text_slot, &column);
    column.labels = is_first ? dictionaries_[field.text_slot].take_labels() : earlier->second->labels;
    column.missing = missing_texts_[field.text_slot];
    if (column.requested == ColumnKind::kAutomatic) check_is_text(column);
    warn_of_labels(column, dictionaries_[field.text_slot]);
  }
  if (!doubtful_lines_.empty())
    table_.warnings.push_back(fmt::format("Lines {} {}", join_some(doubtful_lines_), kStrayQuotes));
  if (comments_ > 0)
    table_.warnings.push_back(
        fmt::format("Skipped comment lines among the data: {}.", with_commas(comments_)));
  if (headers_ > 0)
    table_.warnings.push_back(
        fmt::format("Skipped repeats of the header among the data: {}.", with_commas(headers_)));
  return {.table = std::move(table_)};
}

}  // namespace crosshatch::io
