#include "engine/table/labels.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

#include "engine/base/unicode.h"
#include "engine/table/table.h"

namespace crosshatch {
namespace {

constexpr std::string_view kDigits = "0123456789";

bool is_plain_integer(std::string_view label) {
  return label.find_first_not_of(kDigits) == std::string_view::npos &&
         (label.size() == 1 || !label.starts_with('0'));
}

template <class Change>
std::string with_each_part(const std::string& label, const Change& change) {
  std::string result;
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
    end = label.find(':', start);
    result.append(start > 0 ? ":" : "").append(change(label.substr(start, end - start)));
  }
  return result;
}

std::string loosest_spelling(const std::string& label) {
  return with_each_part(case_folded(label), [](std::string part) {
    const std::size_t zeros = part.find_first_not_of('0');
    if (!part.empty() && part.find_first_not_of(kDigits) == std::string::npos)
      part.erase(0, std::min(zeros, part.size() - 1));
    return usual_spelling(part);
  });
}

/// The label with each run of digits as 9, and each month's name as M.
std::string shape_of(const std::string& label) {
  static const Names months =
      split("january,february,march,april,may,june,july,august,september,october,november,december");
  const std::string text = lower_case(label);
  std::string shape;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    const bool digit = kDigits.find(text[at]) != std::string_view::npos;
    end = std::clamp(text.find_first_not_of(digit ? kDigits : "abcdefghijklmnopqrstuvwxyz", at), at + 1,
                     text.size());
    const std::string run = text.substr(at, end - at);
    const bool month = run.size() >= 3 && std::ranges::any_of(months, [&](const std::string& name) {
                         return name.starts_with(run);
                       });
    shape += digit ? "9" : (month ? "M" : run);
  }
  return shape;
}

std::string quantity_of(const std::string& label) {
  static const Names dates{"9-9-9", "9/9/9", "9.9.9", "9 M 9", "9-M", "9M9", "9. M 9", "M 9", "M-9"};
  std::string shape = shape_of(label);
  const bool year_and_month =
      shape == "9-9" && label.size() == 7 && label[4] == '-' && label.substr(5) <= "12";
  if (year_and_month ||
      std::ranges::any_of(dates, [&](const std::string& date) { return shape.starts_with(date); }))
    return "dates";
  if (shape.starts_with("9:9") && label.find_first_of(kDigits, label.find(':') + 2) == label.find(':') + 2)
    return "times";
  for (const char* ignored : {"\u00A0", " ", ".9", ",9"}) shape = replaced(std::move(shape), ignored, "");
  if (shape.starts_with('-')) shape.erase(0, 1);
  if (shape == "9%") return "percentages";
  return find_name({"$9", "€9", "£9", "¥9", "9€", "9$"}, shape) ? "amounts of money" : "";
}

}  // namespace

std::string usual_spelling(const std::string& label) {
  std::string text = lower_case(label);
  if (text == "true" || text == "false") return text == "true" ? "TRUE" : "FALSE";
  if (text.starts_with("\u2212")) text.replace(0, 3, "-");
  std::replace(text.begin(), text.end(), ',', '.');
  const auto value = to_number(text);
  const bool leading_zero = text.size() > 1 && text[0] == '0' && text[1] != '.';
  const bool maybe_thousands = label.size() > 4 && label[label.size() - 4] == ',' && label[0] != '0';
  if (!value || leading_zero || maybe_thousands || std::abs(*value) >= 1e15) return label;
  return fmt::format("{}", *value + 0.0);
}

std::vector<std::uint32_t> match_labels(const Names& labels, const Names& known, bool by_value) {
  const auto loosely = [&](const std::string& label) {
    return by_value ? with_each_part(composed(label), usual_spelling) : composed(label);
  };
  std::unordered_map<std::string, std::uint32_t> index;
  for (std::uint32_t k = 0; k < known.size(); ++k) index.emplace(known[k], k);
  for (std::uint32_t k = 0; k < known.size(); ++k) {
    if (!is_plain_integer(known[k])) index.emplace(loosely(known[k]), k);
  }
  std::vector<std::uint32_t> matches;
  for (const std::string& label : labels) {
    auto found = index.find(label);
    if (found == index.end()) found = index.find(loosely(label));
    matches.push_back(found == index.end() ? kMissingCode : found->second);
  }
  return matches;
}

LookAlikes find_look_alikes(const Names& labels, std::size_t from) {
  if (std::all_of(labels.begin(), labels.end(), is_plain_integer)) return {};
  std::vector<std::pair<std::size_t, std::size_t>> hashes;  // with each label's position
  for (const std::string& label : labels)
    hashes.emplace_back(std::hash<std::string>()(loosest_spelling(label)), hashes.size());
  std::sort(hashes.begin(), hashes.end());
  LookAlikes found;
  std::size_t earliest = SIZE_MAX;
  for (std::size_t i = 1; i < hashes.size(); ++i) {
    const std::size_t position = hashes[i].second;
    const std::string& other = labels[hashes[i - 1].second];
    if (hashes[i].first != hashes[i - 1].first || position < from ||
        loosest_spelling(labels[position]) != loosest_spelling(other))
      continue;
    ++found.count;
    if (position > earliest) continue;
    earliest = position;
    found = {found.count, other, labels[position]};
  }
  return found;
}

std::optional<std::string> find_rounded_id(const Names& labels) {
  for (const std::string& label : labels) {
    const std::size_t exponent = label.size() - std::min<std::size_t>(label.size(), 4);  // of E+15
    if (exponent < 3 || label[exponent + 1] != '+') continue;
    const auto value = to_number(replaced(label, ",", "."));
    if (value && *value >= 1e11 && std::log10(*value) >= static_cast<double>(exponent - 1)) return label;
  }
  return std::nullopt;
}

std::string quantity_in(const Names& labels) {
  constexpr std::size_t kMostExamined = 1000;
  const std::size_t examined = std::min(labels.size(), kMostExamined);
  std::map<std::string, std::size_t> counts;
  for (std::size_t i = 0; i < examined; ++i) ++counts[quantity_of(labels[i])];
  for (const auto& [quantity, count] : counts) {
    if (2 * count > examined) return quantity;
  }
  return "";
}

}  // namespace crosshatch
