#include "engine/table/categories.h"

#include <algorithm>
#include <tuple>

#include "engine/base/unicode.h"
#include "engine/table/labels.h"

namespace crosshatch {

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

bool all_numbers(const Names& labels) {
  return std::all_of(labels.begin(), labels.end(), [](const std::string& label) { return to_number(label); });
}

Names used_labels(const Column& column, const RowFlags& used) {
  std::vector<bool> seen(column.labels.size());
  std::vector<std::uint32_t> codes;
  for (std::uint64_t row = 0; row < used.size(); ++row) {
    if (used[row] == 0 || seen[column.codes[row]]) continue;
    seen[codes.emplace_back(column.codes[row])] = true;
  }
  if (column.labels_are_ordered) std::sort(codes.begin(), codes.end());
  Names labels;
  for (const std::uint32_t code : codes) labels.push_back(column.labels[code]);
  return labels;
}

}  // namespace crosshatch
