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
std::string join(const Names& parts, std::string_view separator = ", ");
/// The first few of `parts`, and how many more there are.
std::string join_some(const Names& parts, std::size_t most = 6);
/// Splits at separators outside brackets, and trims each part.
Names split(std::string_view text, char separator = ',');
std::optional<std::size_t> find_name(const Names& names, std::string_view name);
/// In single quotes, shortened if long, with control characters made visible.
std::string in_quotes(std::string_view text);
/// Quoted, if need be, so that a shell reads it as one word.
std::string shell_word(std::string_view text);

/// The finite number that is the whole of `text`.
std::optional<double> to_number(std::string_view text);
/// 1234567 becomes "1,234,567".
std::string with_commas(std::uint64_t count);
std::string describe_bytes(double bytes);

/// "Did you mean …?" with the nearest of `known`, or the list of them if none is near.
std::string suggest(std::string_view name, const Names& known);

}  // namespace crosshatch
