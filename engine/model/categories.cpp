#include "engine/model/categories.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "engine/base/errors.h"
#include "engine/model/table.h"

namespace crosshatch {
namespace {

/// One spelling for each number or truth value. Labels that could be IDs (007, or more digits than a double
/// holds) keep their own.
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

bool all_numbers(const Names& labels) {
  return std::all_of(labels.begin(), labels.end(), [](const std::string& label) { return to_number(label); });
}

}  // namespace

Names sorted_categories(Names labels, bool by_value) {
  if (by_value) {
    Names spelled;
    for (const std::string& label : labels) spelled.push_back(usual_spelling(label));
    const auto is_truth = [](const std::string& label) { return label == "TRUE" || label == "FALSE"; };
    if (all_numbers(spelled) || std::all_of(spelled.begin(), spelled.end(), is_truth))
      labels = std::move(spelled);
  }
  const bool numeric = all_numbers(labels);
  // R sorts words without regard to case, and puts lower case first among equals.
  std::sort(labels.begin(), labels.end(), [&](const std::string& a, const std::string& b) {
    if (numeric && to_number(a) != to_number(b)) return to_number(a) < to_number(b);
    return lower_case(a) != lower_case(b) ? lower_case(a) < lower_case(b) : a > b;
  });
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

std::vector<std::uint32_t> match_categories(const Names& labels, const Names& categories, bool by_value) {
  std::unordered_map<std::string, std::uint32_t> index;
  for (std::uint32_t k = 0; k < categories.size(); ++k) index.emplace(categories[k], k);
  for (std::uint32_t k = 0; by_value && k < categories.size(); ++k)
    index.emplace(usual_spelling(categories[k]), k);
  std::vector<std::uint32_t> matches;
  for (const std::string& label : labels) {
    auto found = index.find(label);
    if (found == index.end() && by_value) found = index.find(usual_spelling(label));
    matches.push_back(found == index.end() ? kMissingCode : found->second);
  }
  return matches;
}

Names response_categories(const Names& labels, const ModelOptions& options, std::string_view column) {
  if (labels.size() > 4 * kMaxCategories) {
    refuse("the response {} has {} different values, too many for categories. Use --family gaussian.",
           in_quotes(column), with_commas(labels.size()));
  }
  Names categories = options.categories.empty() ? sorted_categories(labels, true) : options.categories;
  const std::vector<std::uint32_t> matches = match_categories(labels, categories, true);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (matches[i] == kMissingCode)
      refuse("the response has the value {}, which --categories does not list.", in_quotes(labels[i]));
  }
  for (std::uint32_t k = 0; k < categories.size(); ++k) {
    if (std::find(matches.begin(), matches.end(), k) == matches.end()) {
      refuse("--categories lists {} twice, or no row has it. Leave it out.", in_quotes(categories[k]));
    }
  }
  if (categories.size() < 2)
    refuse("the response {} is constant: every row has {}.", in_quotes(column), in_quotes(labels[0]));
  if (options.family == Family::kProbit && categories.size() > 2) {
    refuse("--family probit needs a response with two values, but {} has {}: {}. Use --family ordinal.",
           in_quotes(column), categories.size(), join_some(categories));
  }
  if (categories.size() > kMaxCategories) {
    refuse("the response {} has {} categories; the limit is {}. Use --family gaussian.", in_quotes(column),
           categories.size(), kMaxCategories);
  }
  if (options.categories.empty() && categories.size() > 2 && !all_numbers(categories)) {
    refuse(
        "the order of the response's categories ({}) is not known. List them, lowest first, with "
        "--categories.",
        join_some(categories, 12));
  }
  return categories;
}

}  // namespace crosshatch
