#include "engine/model/categories.h"

#include <algorithm>
#include <tuple>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "engine/model/labels.h"
#include "engine/model/table.h"

namespace crosshatch {
namespace {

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
  std::vector<std::tuple<double, SortKey, std::string>> keyed;
  for (const std::string& label : labels)
    keyed.emplace_back(numeric ? *to_number(label) : 0, SortKey(label), label);
  std::sort(keyed.begin(), keyed.end());
  std::transform(keyed.begin(), keyed.end(), labels.begin(),
                 [](const auto& entry) { return std::get<2>(entry); });
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

Names response_categories(const Names& labels, const ModelOptions& options, std::string_view column) {
  if (labels.size() > 4 * kMaxCategories) {
    refuse("the response {} has {} different values, too many for categories. Use --family gaussian.",
           in_quotes(column), with_commas(labels.size()));
  }
  Names categories = options.categories.empty() ? sorted_categories(labels, true) : options.categories;
  const std::vector<std::uint32_t> matches = match_labels(labels, categories, true);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (matches[i] != kMissingCode) continue;
    refuse("the response has the value {}, which --categories does not list.{}", in_quotes(labels[i]),
           join(labels, "").find_first_of(",[") == std::string::npos
               ? ""
               : " In the list, put double quotes around each label that has a comma or a bracket.");
  }
  for (std::uint32_t k = 0; k < categories.size(); ++k) {
    if (std::find(matches.begin(), matches.end(), k) != matches.end()) continue;
    if (match_labels({categories[k]}, {categories.begin(), categories.begin() + k}, true).front() !=
        kMissingCode)
      refuse("--categories lists {} twice.", in_quotes(categories[k]));
    refuse(
        "--categories lists {}, but no row that is used has that response, so the data cannot place its "
        "cutpoint. Leave it out.",
        in_quotes(categories[k]));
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
