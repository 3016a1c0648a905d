#include "io/table/record.h"

#include <algorithm>

namespace crosshatch::io {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

bool is_line_break(char c) { return c == '\n' || c == '\r'; }

/// The position of the quote that closes the one at `open`. The text between goes to `contents`, if given.
std::size_t closing_quote(std::string_view text, std::size_t open, Quoting quoting, std::string* contents) {
  for (std::size_t at = open + 1; at < text.size(); ++at) {
    const char next = at + 1 < text.size() ? text[at + 1] : '\0';
    const bool escapes = text[at] == '\\' && quoting == Quoting::kBackslash && (next == '"' || next == '\\');
    if (text[at] == '"' && next != '"') return at;
    if (text[at] == '"' || escapes) ++at;
    if (contents != nullptr) contents->push_back(text[at]);
  }
  return kNowhere;
}

/// Whether the quote at `at` is the first thing in its field. Any other quote is an ordinary character.
bool opens_field(std::string_view text, std::size_t at, const Dialect& dialect) {
  std::size_t start = at;
  while (start > 0 && dialect.is_blank(text[start - 1])) --start;
  if (start == 0 || is_line_break(text[start - 1])) return true;
  return dialect.separator == " " ? start < at : text.substr(0, start).ends_with(dialect.separator);
}

std::size_t count_line_breaks(std::string_view text) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
    count += text[i] == '\n' || (text[i] == '\r' && !text.substr(i).starts_with("\r\n")) ? 1 : 0;
  return count;
}

/// An unclosed quote weighs less than other faults, because `text` may be cut off inside a field.
std::size_t weigh_faults(std::string_view text, const Dialect& dialect) {
  std::size_t weight = 0;
  for (Record record; !text.empty();) {
    take_record(text, dialect, record);
    if (record.fault != Record::kNone) weight += record.fault == Record::kUnclosedQuote ? 1 : 2;
  }
  return weight;
}

}  // namespace

bool Record::is_empty() const {
  return fault == kNone &&
         std::all_of(fields.begin(), fields.end(), [](const std::string& field) { return field.empty(); });
}

std::string_view trim_field(std::string_view field) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  for (field = trim(field); field.starts_with(kNoBreakSpace);) field = trim(field.substr(2));
  while (field.ends_with(kNoBreakSpace)) field = trim(field.substr(0, field.size() - 2));
  return field;
}

void take_record(std::string_view& text, const Dialect& dialect, Record& record) {
  const bool spaced = dialect.separator == " ";
  std::size_t at = 0;
  const auto skip_blanks = [&] {
    while (at < text.size() && dialect.is_blank(text[at])) ++at;
  };
  const auto at_line_end = [&] { return at == text.size() || is_line_break(text[at]); };
  const auto at_field_end = [&] {
    return at_line_end() ||
           (spaced ? dialect.is_blank(text[at])
                   : text[at] == dialect.separator[0] && text.substr(at).starts_with(dialect.separator));
  };
  record.fields.clear();
  record.fault = Record::kNone;
  skip_blanks();
  record.is_comment = at < text.size() && text[at] == '#';
  while (true) {
    const bool quoted = at < text.size() && text[at] == '"' && dialect.quoting != Quoting::kNone;
    std::string contents;
    if (quoted) {
      const std::size_t close = closing_quote(text, at, dialect.quoting, &contents);
      if (close == kNowhere && record.fault == Record::kNone) record.fault = Record::kUnclosedQuote;
      at = close == kNowhere ? text.size() : close + 1;
    }
    const std::size_t start = at;
    while (!at_field_end()) ++at;
    const std::string_view plain = trim_field(text.substr(start, at - start));
    if (quoted && !plain.empty()) record.fault = Record::kTextAfterQuote;
    if (record.fields.size() == kMaxColumns) {
      record.fault = Record::kTooManyColumns;
    } else {
      record.fields.emplace_back(quoted ? trim_field(contents) : plain);
    }
    if (spaced) skip_blanks();
    if (at_line_end()) break;
    if (!spaced) at += dialect.separator.size();
    skip_blanks();
  }
  at = std::min(text.size(), at + (text.substr(at).starts_with("\r\n") ? 2 : 1));
  record.line_breaks = count_line_breaks(text.substr(0, at));
  text.remove_prefix(at);
}

std::size_t whole_records(std::string_view text, const Dialect& dialect) {
  if (text.ends_with('\r')) text.remove_suffix(1);  // its LF may be still to come
  std::size_t whole = 0;
  for (std::size_t outside = 0; outside != kNowhere;) {
    std::size_t open = dialect.quoting == Quoting::kNone ? kNowhere : text.find('"', outside);
    while (open != kNowhere && !opens_field(text, open, dialect)) open = text.find('"', open + 1);
    for (std::size_t end = std::min(open, text.size()); end > outside && whole < end; --end) {
      if (is_line_break(text[end - 1])) whole = end;
    }
    outside = open == kNowhere ? kNowhere : closing_quote(text, open, dialect.quoting, nullptr);
    if (outside != kNowhere) ++outside;
  }
  return whole;
}

void decide_quoting(std::string_view text, Dialect& dialect) {
  if (dialect.quoting != Quoting::kUndecided || text.find('"') == kNowhere) return;
  const std::size_t found = text.find("\\\"");
  if (found == kNowhere) return;
  text = text.substr(0, found + kQuotingEvidenceBytes);
  const std::size_t doubled = weigh_faults(text, {dialect.separator, Quoting::kDoubled});
  const std::size_t backslash = weigh_faults(text, {dialect.separator, Quoting::kBackslash});
  if (doubled != backslash) dialect.quoting = backslash < doubled ? Quoting::kBackslash : Quoting::kDoubled;
}

}  // namespace crosshatch::io
