#include "engine/design/derived_columns.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/base/errors.h"
#include "engine/design/evaluation.h"
#include "engine/design/requests.h"
#include "engine/family/family.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

/// Categories in order, and a reader of each row's place among them.
struct Placed {
  Names categories;
  Reader places;
};

class Deriver {
 public:
  Deriver(Table& table, bool to_predict) : table_(table), to_predict_(to_predict) {}

  /// Derives what the expression needs to be read as categories, or else as numbers.
  void visit(const Expression& part, bool as_categories) {
    if (as_categories) {
      if (categories_column(part) == nullptr && !find_name(derived, part.label()))
        add(derived.emplace_back(part.label()), placed(part));
    } else if (const Expression* categories = ranked_argument(part)) {
      visit(*categories, true);
    } else {
      for (const Expression* argument : number_arguments(part)) visit(*argument, false);
    }
  }

  Names derived;

 private:
  [[nodiscard]] Placed placed(const Expression& part) const {
    if (part.kind == Expression::kColumn) {
      const Column& column = table_.column({part.name, ColumnKind::kText});
      const Names categories =
          column.labels_are_ordered ? column.labels : sorted_categories(column.labels, true);
      return {categories, category_reader(column, categories, true, table_)};
    }
    if (kind_of(part) != ValueKind::kCategories) return distinct_values(part);
    const Call call(part);
    Placed inner = placed(call.first());
    if (call.find("levels") != nullptr) return reordered(inner, call.labels("levels"));
    return call.find("ref") == nullptr || to_predict_
               ? inner
               : reordered(inner, with_first(inner.categories, call, part));
  }

  /// A ref that is a number counts the categories, as in R.
  static Names with_first(Names categories, const Call& call, const Expression& part) {
    const Names wanted = call.labels("ref");
    const bool by_place = call.find("ref")->kind == Expression::kNumber;
    const double place =
        by_place ? call.numbers("ref").front() - 1 : match_labels(wanted, categories, true).front();
    if (!(place >= 0 && place < static_cast<double>(categories.size())))
      refuse("{} has no category {}{}. It has {}.", part.label(), by_place ? "in place " : "",
             in_quotes(wanted.front()), join_some(categories, 12));
    const auto chosen = categories.begin() + static_cast<std::ptrdiff_t>(place);
    std::rotate(categories.begin(), chosen, chosen + 1);
    return categories;
  }

  [[nodiscard]] Placed reordered(const Placed& inner, const Names& categories) const {
    return {categories, [places = inner.places, matches = match_labels(inner.categories, categories, true),
                         &table = table_](std::size_t batch, double* out) {
              places(batch, out);
              for (double& place : std::span(out, table.batch_rows(batch))) {
                const std::uint32_t match =
                    std::isnan(place) ? kMissingCode : matches[static_cast<std::size_t>(place)];
                place = match == kMissingCode ? std::nan("") : match;
              }
            }};
  }

  [[nodiscard]] Placed distinct_values(const Expression& part) const {
    const Reader reader = number_reader(part, table_, {});
    if (kind_of(part) == ValueKind::kTruths) return {{"FALSE", "TRUE"}, reader};
    std::map<double, double> places;
    Vector values(kBatchRows);
    for (std::size_t batch = 0; batch < table_.batches(); ++batch) {
      reader(batch, values.data());
      for (const double value : std::span(values).first(table_.batch_rows(batch))) {
        if (!std::isnan(value)) places.try_emplace(value);
      }
      if (places.size() > kMaxCoefficients)
        refuse("{} has more than {} different values, too many for categories.", part.label(),
               with_commas(kMaxCoefficients));
    }
    Names categories;
    for (auto& [value, place] : places) {
      add_new({spell_number(value)}, categories);
      place = static_cast<double>(categories.size() - 1);
    }
    return {categories, [reader, places, &table = table_](std::size_t batch, double* out) {
              reader(batch, out);
              for (double& value : std::span(out, table.batch_rows(batch)))
                value = std::isnan(value) ? value : places.at(value);
            }};
  }

  void add(const std::string& label, const Placed& source) {
    Column column{.name = label,
                  .requested = ColumnKind::kText,
                  .is_text = true,
                  .labels = source.categories,
                  .labels_are_ordered = true};
    Vector places(kBatchRows);
    std::vector<std::uint32_t> codes;
    for (std::size_t batch = 0; batch < table_.batches(); ++batch) {
      source.places(batch, places.data());
      codes.clear();
      for (const double place : std::span(places).first(table_.batch_rows(batch)))
        codes.push_back(std::isnan(place) ? kMissingCode : static_cast<std::uint32_t>(place));
      column.missing += std::ranges::count(codes, kMissingCode);
      column.codes.append(codes);
    }
    table_.columns.push_back(std::move(column));
  }

  Table& table_;
  bool to_predict_;
};

}  // namespace

Names derive_columns(const Model& model, bool to_predict, Table& table) {
  const Formula& formula = model.formula;
  Deriver deriver(table, to_predict);
  for (const Variable* variable : formula.predictors())
    deriver.visit(variable->expression,
                  variable->kind == ValueKind::kCategories || variable->kind == ValueKind::kTruths);
  for (const Variable& offset : formula.offsets) deriver.visit(offset.expression, false);
  Names predictors = deriver.derived;
  for (const Variable* response : formula.responses()) {
    if (has_response(model, table)) deriver.visit(response->expression, has_labelled_response(model));
  }
  return to_predict ? predictors : deriver.derived;
}

}  // namespace crosshatch
