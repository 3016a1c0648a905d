#include "io/table/header.h"

#include <algorithm>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "io/table/byte_source.h"
#include "io/table/cell.h"

namespace crosshatch::io {
namespace {

constexpr std::size_t kMostLinesAboveHeader = 1000;

std::string loosely(std::string_view name) {
  std::string key = case_folded(name);
  std::erase_if(key, [](char c) { return std::string_view(" \t\r\n_.").find(c) != std::string_view::npos; });
  return key;
}

Names separators_to_try(std::string_view sample, const TableOptions& options) {
  std::string chosen = options.separator;
  const std::size_t at = sample.starts_with('"') ? 1 : 0;
  if (chosen.empty() && lower_case(sample.substr(at, 4)) == "sep=" && sample.size() > at + 4)
    chosen = sample[at + 4];
  if (chosen.empty()) {
    Names separators = options.habits.separator.empty()
                           ? Names()
                           : separators_to_try("", {.separator = options.habits.separator});
    add_new({",", "\t", ";", "|", "::", " "}, separators);
    return separators;
  }
  if (chosen == "tab" || chosen == "\\t") return {"\t"};
  if (chosen == "space") return {" "};
  if (chosen.find_first_of("\"\r\n0123456789.+-eE") != std::string::npos ||
      (chosen.size() > 1 && chosen.find_first_of(" \t") != std::string::npos)) {
    refuse("{} cannot be a separator.", in_quotes(chosen));
  }
  return {chosen};
}

Quoting quoting_of(const TableOptions& options) {
  const Names names{"", "doubled", "backslash", "none"};
  if (const auto index = find_name(names, options.quoting)) return static_cast<Quoting>(*index);
  refuse("unknown quoting {}. {}", in_quotes(options.quoting), suggest(options.quoting, names));
}

/// One line of the sample, read as a header.
struct Candidate {
  Header header;
  std::size_t offset = 0;
  std::size_t line = 1;
  bool is_comment = false;
  std::size_t filled = 0;  // fields up to the last that is not empty
};

/// Offers each line near the top, split by each separator, until `visit` returns true.
template <class Visit>
void for_candidates(std::string_view sample, const TableOptions& options, const Visit& visit) {
  constexpr std::size_t kLongestWrappedHeader = 4096;
  const Names separators = separators_to_try(sample, options);
  Record record;
  std::size_t offset = 0;
  for (std::size_t line = 1; line <= kMostLinesAboveHeader + 1 && offset < sample.size(); ++line) {
    const std::size_t end = std::min(sample.find_first_of("\r\n", offset), sample.size());
    for (const std::string& separator : separators) {
      Candidate candidate{.offset = offset, .line = line};
      candidate.header.dialect = {separator, quoting_of(options)};
      std::string_view text = sample.substr(offset, end - offset + kLongestWrappedHeader);
      decide_quoting(sample.substr(offset, end - offset), candidate.header.dialect);
      take_record(text, candidate.header.dialect, record);
      if (record.fault == Record::kTooManyColumns)
        refuse("line {} has more than the limit of {} columns.", line, with_commas(kMaxColumns));
      if (record.fault != Record::kNone || record.is_empty()) continue;
      for (const std::string& field : record.fields) {
        candidate.header.names.push_back(to_utf8(field, options.habits.encoding));
        if (!field.empty()) candidate.filled = candidate.header.names.size();
      }
      candidate.header.data_offset = text.data() - sample.data();
      candidate.header.data_line = line + record.line_breaks;
      candidate.is_comment = record.is_comment;
      if (visit(candidate)) return;
    }
    offset = end + (sample.substr(end).starts_with("\r\n") ? 2 : 1);
  }
}

std::size_t count_numbers(const Names& fields) {
  return std::count_if(fields.begin(), fields.end(),
                       [](const std::string& field) { return read_number(field).is_number(); });
}

Header with_given_names(std::string_view sample, const TableOptions& options) {
  const Names& given = options.columns;
  std::optional<Candidate> first;
  for_candidates(sample, options, [&](const Candidate& candidate) {
    const Names& fields = candidate.header.names;
    if (candidate.is_comment || fields.size() < given.size()) return false;
    // A title can have enough words, so spaces are taken for the separator only on a line with a number.
    if (candidate.header.dialect.separator == " " && options.separator.empty() && count_numbers(fields) == 0)
      return false;
    if (candidate.filled < std::min<std::size_t>(2, given.size())) return false;
    first = candidate;
    return true;
  });
  if (!first)
    refuse("⟦columns⟧ gives {} names, but no line near the top has that many fields.", given.size());
  Header header = first->header;
  const auto same = [](const std::string& a, const std::string& b) { return loosely(a) == loosely(b); };
  if (!std::equal(given.begin(), given.end(), header.names.begin(), same)) {
    header.data_offset = first->offset;
    header.data_line = first->line;
  }
  const std::size_t width = header.names.size();
  header.names = given;
  for (std::size_t j = given.size(); j < width; ++j)
    header.names.push_back(j < first->filled ? fmt::format("(column {})", j + 1) : "");
  return header;
}

[[noreturn]] void refuse_header(const Candidate& best, std::size_t matches,
                                const std::vector<ColumnRequest>& requests) {
  const Names& names = best.header.names;
  if (names.empty()) refuse("the table is empty.");
  if (matches == 0 && count_numbers(names) > 0) {
    refuse(
        "no header with the formula's columns was found: line {} looks like data. If the table has no "
        "header, name its columns "
        "in order with ⟦columns⟧, as in ⟦columns=user,item,rating⟧.",
        best.line);
  }
  Names problems;
  for (const ColumnRequest& request : requests) {
    if (request.optional || match_column(names, request.name) || problems.size() == 5) continue;
    problems.push_back(
        fmt::format("there is no column {}. {}", in_quotes(request.name), suggest(request.name, names)));
  }
  if (std::ranges::any_of(requests, [](const ColumnRequest& request) { return !is_ascii(request.name); }))
    problems.emplace_back("if the names look garbled, give the table's ⟦encoding⟧.");
  if (best.filled == 1)
    problems.emplace_back("the header has only one field. Name the separator with ⟦separator⟧.");
  refuse("{}", join(problems, "\n  Also, "));
}

}  // namespace

std::optional<std::size_t> match_column(const Names& names, const std::string& name) {
  const bool exact = find_name(names, name).has_value();
  const std::string key = loosely(name);
  std::optional<std::size_t> found;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (exact ? names[j] != name : key.empty() || loosely(names[j]) != key) continue;
    if (found) {
      refuse("{} could mean column {} ({}) or column {} ({}). Rename one of them.", in_quotes(name),
             *found + 1, in_quotes(names[*found]), j + 1, in_quotes(names[j]));
    }
    found = j;
  }
  return found;
}

Header find_header(std::string_view sample, const std::vector<ColumnRequest>& requests,
                   const TableOptions& options) {
  Names wanted;
  for (const ColumnRequest& request : requests) {
    if (!request.optional) wanted.push_back(loosely(request.name));
  }
  const auto count_matches = [&](const Names& names) {
    Names keys;
    for (const std::string& name : names) keys.push_back(loosely(name));
    return static_cast<std::size_t>(std::count_if(
        wanted.begin(), wanted.end(), [&](const std::string& key) { return find_name(keys, key); }));
  };
  if (!options.columns.empty()) return with_given_names(sample, options);
  // Among equals the first wins. A header may be commented out, as NumPy writes it, but a plain one is
  // better.
  Candidate best;
  std::tuple<std::size_t, bool, bool, bool> best_score;
  for_candidates(sample, options, [&](Candidate& candidate) {
    Names& names = candidate.header.names;
    if (candidate.is_comment && names.front().starts_with('#') && count_matches({names.front()}) == 0) {
      names.front() = trim(std::string_view(names.front()).substr(1));
      if (names.front().empty() && candidate.header.dialect.separator == " ") names.erase(names.begin());
    } else {
      candidate.is_comment = false;
    }
    const std::size_t matches = count_matches(names);
    const std::tuple score{matches, !candidate.is_comment, candidate.filled > 1,
                           candidate.header.dialect.separator != " "};
    if (best.header.names.empty() || score > best_score)
      std::tie(best, best_score) = std::pair(candidate, score);
    return matches == wanted.size() && !candidate.is_comment;
  });
  if (std::get<0>(best_score) < wanted.size()) refuse_header(best, std::get<0>(best_score), requests);
  return best.header;
}

}  // namespace crosshatch::io
