// Small text helpers for names and messages.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crosshatch {

using Names = std::vector<std::string>;

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::string replaced(std::string text, std::string_view from, std::string_view to);
std::string join(const Names& parts, std::string_view separator = ", ");
/// The first few of `parts`, and how many more there are.
std::string join_some(const Names& parts, std::size_t most = 6);
/// Splits at separators outside square brackets, and trims each part. A part in single or double quotes is
/// taken as it stands, with a doubled quote for a quote.
Names split(std::string_view text, char separator = ',');
std::optional<std::size_t> find_name(const Names& names, std::string_view name);
/// Appends those of `names` that `all` does not have yet.
void add_new(const Names& names, Names& all);
/// The length in bytes of the control character that `text` starts with, or 0.
std::size_t control_length(std::string_view text);
/// With control characters, which a terminal would obey, written as \x1b. Those in `spared` stay.
std::string visible(std::string_view text, std::string_view spared = "\n");
/// In single quotes, shortened if long, with control characters made visible.
std::string in_quotes(std::string_view text);
/// Quoted, if need be, so that a shell reads it as one word.
std::string shell_word(std::string_view text);

/// The number that is the whole of `text`, correctly rounded. One too large for a double is infinite.
std::optional<double> parse_double(std::string_view text);
/// The finite number that is the whole of `text`.
std::optional<double> to_number(std::string_view text);
/// 1234567 becomes "1,234,567".
std::string with_commas(std::uint64_t count);
/// "1 row", "1,200 rows".
std::string counted(std::uint64_t count, std::string_view noun);
std::string describe_bytes(double bytes);

/// "Did you mean …?" with the nearest of `known`, or the list of them if none is near.
std::string suggest(std::string_view name, const Names& known);

}  // namespace crosshatch
