#include "engine/design/separating_terms.h"

#include <algorithm>
#include <cmath>

namespace crosshatch {
namespace {

/// The values that a column takes in one category of the response.
struct Range {
  std::uint64_t count = 0;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;

  void add(double value) { *this = {count + 1, std::min(least, value), std::max(most, value)}; }
};

/// Ties are allowed, which covers a rare dummy whose rows all lie in one end category. A constant orders
/// nothing.
bool is_ordered(std::span<const Range> ranges) {
  bool rising = true;
  bool falling = true;
  for (std::size_t k = 1; k < ranges.size(); ++k) {
    rising = rising && ranges[k - 1].most <= ranges[k].least;
    falling = falling && ranges[k].most <= ranges[k - 1].least;
  }
  return rising != falling;
}

Names categories_of(const Coding& coding) {
  return coding.logical ? Names{"FALSE", "TRUE"} : coding.categories;
}

/// Counts and proportions have two categories. One that could be both lower and higher is in both.
std::size_t category_count(const Model& model) {
  return std::max<std::size_t>(2, model.response_categories.size());
}

std::pair<std::size_t, std::size_t> category_range(const Model& model, double response) {
  if (!model.response_categories.empty())
    return {static_cast<std::size_t>(response), static_cast<std::size_t>(response) + 1};
  return {model.family->traits.has_trials && response == 1 ? 1 : 0, response > 0 ? 2 : 1};
}

/// A term's columns. Each is the product of its numbers in one cell of its categories, and zero elsewhere.
class TermRanges {
 public:
  TermRanges(const Model& model, const Term& term) : model_(model), term_(term), names_{""} {
    constexpr std::size_t kMostCells = 16 * kMaxCoefficients;
    for (const std::size_t v : term) {
      const Variable& variable = model.formula.fixed.variables[v];
      const std::string label = (v == term.front() ? "" : ":") + variable.label;
      const Names categories = categories_of(coding_of(model.codings, variable.label));
      sizes_.push_back(categories.size());
      Names longer;
      for (const std::string& name : names_) {
        for (const std::string& category : categories.empty() ? Names{""} : categories)
          longer.push_back(name + label + category);
      }
      names_ = longer.size() <= kMostCells && variable.width == 1 ? longer : Names();
    }
    ranges_.resize(names_.size() * category_count(model));
  }

  void add(const std::vector<Vector>& variables, std::size_t row, std::size_t response) {
    if (names_.empty()) return;
    std::size_t cell = 0;
    double product = 1;
    for (std::size_t k = 0; k < term_.size(); ++k) {
      const double value = variables[term_[k]][row];
      if (sizes_[k] == 0) product *= value;
      if (sizes_[k] > 0) cell = cell * sizes_[k] + static_cast<std::size_t>(value);
    }
    ranges_[cell * category_count(model_) + response].add(product);
  }

  void name_ordered(const std::vector<std::uint64_t>& response_counts, Names& found) {
    for (std::size_t cell = 0; cell < names_.size(); ++cell) {
      const auto ranges = std::span(ranges_).subspan(cell * response_counts.size(), response_counts.size());
      for (std::size_t k = 0; k < ranges.size(); ++k) {
        if (ranges[k].count < response_counts[k]) ranges[k].add(0);
      }
      if (is_ordered(ranges)) found.push_back(names_[cell]);
    }
  }

 private:
  const Model& model_;
  const Term& term_;
  Names names_;                     // by cell
  std::vector<std::size_t> sizes_;  // each variable's number of categories
  std::vector<Range> ranges_;       // by cell and response
};

}  // namespace

Names separating_columns(const Design& design, const DesignMatrix& matrix) {
  const Model& model = design.model;
  std::vector<TermRanges> terms;
  for (const Term& term : model.formula.fixed.terms) terms.emplace_back(model, term);
  std::vector<std::uint64_t> response_counts(category_count(model));
  std::vector<Vector> variables;
  for (const Variable& variable : model.formula.fixed.variables)
    variables.emplace_back(variable.width * kBatchRows);
  Vector responses(kBatchRows);
  for (std::size_t batch = 0; batch < design.table.batches(); ++batch) {
    const std::size_t rows = design.table.batch_rows(batch);
    for (std::size_t v = 0; v < variables.size(); ++v) matrix.fixed().read(v, batch, variables[v].data());
    matrix.read_response(batch, responses.data());
    for (std::size_t i = 0; i < rows; ++i) {
      if (design.used[batch * kBatchRows + i] == 0 || std::isnan(responses[i])) continue;
      for (auto [category, end] = category_range(model, responses[i]); category < end; ++category) {
        ++response_counts[category];
        for (TermRanges& term : terms) term.add(variables, i, category);
      }
    }
  }
  Names found;
  for (TermRanges& term : terms) term.name_ordered(response_counts, found);
  return found;
}

}  // namespace crosshatch
