#include "engine/model/term_columns.h"

#include <algorithm>
#include <utility>

#include "engine/base/errors.h"
#include "kernels/small_blocks.h"

namespace crosshatch {
namespace {

using Part = TermColumn::Part;
/// Each with the end of its name.
using Parts = std::vector<std::pair<std::string, Part>>;

/// R's rule: a factor has contrasts if the rest of its term lies within an earlier term.
bool uses_contrasts(const TermList& list, std::size_t index, std::size_t variable) {
  Term rest = list.terms[index];
  std::erase(rest, variable);
  return rest.empty() ||
         std::any_of(list.terms.begin(), list.terms.begin() + index,
                     [&](const Term& earlier) { return std::ranges::includes(earlier, rest); });
}

Parts category_parts(std::size_t variable, const Names& categories, std::optional<Contrasts> contrasts) {
  Parts parts;
  for (std::size_t k = contrasts ? 1 : 0; k < categories.size(); ++k) {
    Vector values(categories.size());
    if (contrasts == Contrasts::kSum) {
      values[k - 1] = 1;
      values.back() = -1;
    } else if (contrasts == Contrasts::kHelmert) {
      std::fill_n(values.begin(), k, -1);
      values[k] = static_cast<double>(k);
    } else {
      values[k] = 1;
    }
    const bool numbered = contrasts.value_or(Contrasts::kTreatment) != Contrasts::kTreatment;
    parts.emplace_back(numbered ? std::to_string(k) : categories[k], Part{variable, 0, std::move(values)});
  }
  return parts;
}

class Expander {
 public:
  Expander(const TermList& list, const Codings& codings)
      : list_(list), codings_(codings), needs_baseline_(!list.intercept) {}

  std::vector<TermColumn> expand() {
    if (list_.intercept) columns_.push_back({std::string(kIntercept)});
    for (std::size_t index = 0; index < list_.terms.size(); ++index) add_term(index);
    return std::move(columns_);
  }

 private:
  [[nodiscard]] const Coding& coding(std::size_t variable) const {
    return coding_of(codings_, list_.variables[variable].label);
  }

  /// Without an intercept, the first factor keeps all of its categories and so supplies the baseline.
  Parts parts_of(std::size_t term, std::size_t variable) {
    const Variable& source = list_.variables[variable];
    const bool contrasts = uses_contrasts(list_, term, variable);
    if (const Names& categories = coding(variable).categories; !categories.empty())
      return category_parts(variable, categories,
                            !std::exchange(needs_baseline_, false) && contrasts
                                ? std::optional(source.contrasts)
                                : std::nullopt);
    if (coding(variable).logical) {
      // R codes it as a factor. Wherever that is the same model as with a number, it keeps the number's name.
      const auto is_factor = [&](const Term& other) {
        return other.size() == 1 && !coding(other[0]).categories.empty();
      };
      const bool baseline = list_.terms[term].size() == 1 && std::ranges::none_of(list_.terms, is_factor) &&
                            std::exchange(needs_baseline_, false);
      if (baseline || !contrasts) return category_parts(variable, {"FALSE", "TRUE"}, std::nullopt);
    }
    Parts parts;
    for (std::size_t j = 0; j < source.width; ++j)
      parts.emplace_back(source.width > 1 ? std::to_string(j + 1) : "", Part{variable, j});
    return parts;
  }

  void add_term(std::size_t index) {
    std::vector<TermColumn> products(1);
    for (const std::size_t v : list_.terms[index]) {
      const std::string& label = list_.variables[v].label;
      const Parts parts = parts_of(index, v);
      if (columns_.size() + products.size() * parts.size() > kMaxCoefficients)
        refuse(
            "with {} the model has more than the limit of {} coefficients. A factor with many categories "
            "belongs in (1|...).",
            label, with_commas(kMaxCoefficients));
      std::vector<TermColumn> longer;
      for (const auto& [ending, part] : parts) {
        for (TermColumn product : products) {
          product.name += (product.parts.empty() ? "" : ":") + label + ending;
          product.parts.push_back(part);
          longer.push_back(std::move(product));
        }
      }
      products = std::move(longer);
    }
    for (TermColumn& product : products) {
      if (std::ranges::count(columns_, product.name, &TermColumn::name) > 0)
        refuse("two coefficients would both be named {}. Rename a column.", in_quotes(product.name));
      columns_.push_back(std::move(product));
    }
  }

  const TermList& list_;
  const Codings& codings_;
  bool needs_baseline_;
  std::vector<TermColumn> columns_;
};

}  // namespace

bool TermColumn::is_indicator() const {
  return std::ranges::all_of(parts, [](const Part& part) {
    return !part.by_category.empty() && std::ranges::min(part.by_category) == 0;
  });
}

std::vector<TermColumn> term_columns(const TermList& list, const Codings& codings) {
  return Expander(list, codings).expand();
}

std::vector<EffectColumn> effect_columns(const Formula& formula, const Codings& codings) {
  std::vector<EffectColumn> columns;
  for (std::size_t k = 0; k < formula.groups.size(); ++k) {
    const std::string group = formula.groups[k].name();
    Names names;
    for (const RandomTerm& term : formula.groups[k].terms) {
      const std::size_t first = columns.size();
      for (const TermColumn& column : term_columns(term.list, codings)) {
        if (find_name(names, column.name))
          refuse("the slope {} of {} is in two terms. Keep one of them.", in_quotes(column.name),
                 in_quotes(group));
        columns.push_back(
            {k, group, names.emplace_back(column.name), term.correlated ? first : columns.size()});
      }
    }
    if (names.size() > kernels::kMaxBlockColumns)
      refuse(
          "{} has {} effects for each level, and the limit is {}. For a covariate with many categories, "
          "write (1|g:covariate).",
          in_quotes(group), names.size(), kernels::kMaxBlockColumns);
  }
  return columns;
}

std::vector<std::pair<std::size_t, std::size_t>> correlated_pairs(const std::vector<EffectColumn>& columns) {
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t k = j + 1; k < columns.size() && columns[k].block == columns[j].block; ++k)
      pairs.emplace_back(j, k);
  }
  return pairs;
}

}  // namespace crosshatch
