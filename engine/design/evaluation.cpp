#include "engine/design/evaluation.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/model/basis.h"
#include "engine/table/categories.h"
#include "engine/table/labels.h"

namespace crosshatch {
namespace {

/// Not the label of the call, whose own coding is that of numbers.
std::string ranks_key(const Expression& categories) { return "ranks of " + categories.label(); }

/// Passes each value of a reader through `change`.
template <class Change>
Reader changed(Reader source, const Table& table, Change change) {
  return [source = std::move(source), &table, change = std::move(change)](std::size_t batch, double* out) {
    source(batch, out);
    for (double& value : std::span(out, table.batch_rows(batch))) value = change(value);
  };
}

Reader code_reader(const Column& column, Vector by_code, const Table& table) {
  return [&column, by_code = std::move(by_code), &table](std::size_t batch, double* out) {
    std::array<std::uint32_t, kBatchRows> codes{};
    column.codes.read(batch, codes.data());
    for (std::size_t i = 0; i < table.batch_rows(batch); ++i)
      out[i] = codes[i] == kMissingCode ? std::nan("") : by_code[codes[i]];
  };
}

Reader membership_reader(const Membership& test, const Table& table, const Codings& codings) {
  if (test.of_text) {
    const Column& column = table.column({test.subject->name, ColumnKind::kText});
    Vector truths;
    for (const std::uint32_t match : match_labels(column.labels, test.labels, false))
      truths.push_back((match == kMissingCode) == test.negated ? 1 : 0);
    return code_reader(column, std::move(truths), table);
  }
  return changed(number_reader(*test.subject, table, codings), table, [labels = test.labels](double x) {
    return std::isnan(x) ? x : (find_name(labels, spell_number(x)) ? 1 : 0);
  });
}

Reader basis_reader(const Expression& expression, const Table& table, const Codings& codings) {
  const Call call(expression);
  const std::unique_ptr<Basis> basis = basis_of(call);
  return [source = number_reader(call.first(), table, codings), &table, columns = basis->columns(),
          expand = basis->expansion(coding_of(codings, expression.label()))](std::size_t batch, double* out) {
    source(batch, out);
    Vector row(columns);
    for (std::size_t i = 0; i < table.batch_rows(batch); ++i) {
      const bool known = std::isfinite(out[i]);
      if (known) expand(out[i], row);
      for (std::size_t j = 0; j < columns; ++j) out[j * kBatchRows + i] = known ? row[j] : std::nan("");
    }
  };
}

/// The first row among `rows` for which a reader has no finite value, and how many there are.
std::pair<std::uint64_t, std::uint64_t> find_faults(const Reader& reader, const Table& table,
                                                    const RowFlags& rows) {
  Vector values(kBatchRows);
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  for (std::uint64_t row = 0; row < table.rows; ++row) {
    if (row % kBatchRows == 0) reader(row / kBatchRows, values.data());
    if (rows[row] != 0 && !std::isfinite(values[row % kBatchRows]) && count++ == 0) first = row;
  }
  return {first, count};
}

}  // namespace

Reader number_reader(const Expression& expression, const Table& table, const Codings& codings) {
  if (expression.kind == Expression::kNumber)
    return [value = expression.number](std::size_t, double* out) { std::fill_n(out, kBatchRows, value); };
  if (expression.kind == Expression::kColumn)
    return [&column = table.column({expression.name, ColumnKind::kNumbers})](std::size_t batch, double* out) {
      column.numbers.read(batch, out);
    };
  if (const auto membership = membership_of(expression))
    return membership_reader(*membership, table, codings);
  const Call call(expression);
  const Function& function = call.function();
  if (function.result == ValueKind::kBasis) return basis_reader(expression, table, codings);
  if (ranked_argument(expression) != nullptr) {
    const Reader places =
        category_reader(table.column(category_request(call.first())),
                        coding_of(codings, ranks_key(call.first())).categories, true, table);
    return changed(places, table, [](double place) { return place + 1; });
  }
  Reader first = number_reader(call.first(), table, codings);
  if (call.second() == nullptr)
    return changed(
        std::move(first), table,
        [apply = function.apply, y = function.second.value_or(0)](double x) { return apply(x, y); });
  return [first = std::move(first), second = number_reader(*call.second(), table, codings),
          apply = function.apply, &table](std::size_t batch, double* out) {
    Vector other(kBatchRows);
    first(batch, out);
    second(batch, other.data());
    for (std::size_t i = 0; i < table.batch_rows(batch); ++i) out[i] = apply(out[i], other[i]);
  };
}

Reader category_reader(const Column& column, const Names& categories, bool by_value, const Table& table) {
  Vector places;
  for (const std::uint32_t match : match_labels(column.labels, categories, by_value))
    places.push_back(match == kMissingCode ? std::nan("") : match);
  return code_reader(column, std::move(places), table);
}

Reader value_reader(const Column& column, const Table& table) {
  Vector values;
  for (const std::string& label : column.labels)
    values.push_back(to_number(usual_spelling(label)).value_or(std::nan("")));
  return code_reader(column, std::move(values), table);
}

ColumnRequest category_request(const Expression& expression) {
  const Expression* column = categories_column(expression);
  return {column != nullptr ? column->name : expression.label(), ColumnKind::kText};
}

void learn(const Expression& expression, const Table& table, const RowFlags& counted, Codings& codings) {
  if (expression.kind != Expression::kCall) return;
  for (const Expression* argument : number_arguments(expression)) learn(*argument, table, counted, codings);
  const Call call(expression);
  if (ranked_argument(expression) != nullptr) {
    const Column& column = table.column(category_request(call.first()));
    codings[ranks_key(call.first())].categories =
        column.labels_are_ordered ? column.labels : sorted_categories(column.labels, true);
  }
  if (call.function().result != ValueKind::kBasis) return;
  const Reader reader = number_reader(call.first(), table, codings);
  const auto values = [&](const std::function<void(double)>& visit) {
    Vector batch(kBatchRows);
    for (std::uint64_t row = 0; row < table.rows; ++row) {
      if (row % kBatchRows == 0) reader(row / kBatchRows, batch.data());
      if (counted[row] != 0 && std::isfinite(batch[row % kBatchRows])) visit(batch[row % kBatchRows]);
    }
  };

  codings[expression.label()] = basis_of(call)->learn(values, expression.label());
}

std::uint64_t exclude_weightless(const Table& table, const std::string& weights, RowFlags& flags) {
  const Column& column = table.column({weights, ColumnKind::kNumbers});
  Vector batch(kBatchRows);
  std::uint64_t count = 0;
  for (std::uint64_t row = 0; row < table.rows; ++row) {
    if (row % kBatchRows == 0) column.numbers.read(row / kBatchRows, batch.data());
    const double weight = flags[row] != 0 ? batch[row % kBatchRows] : 1;
    if (weight < 0 || std::isinf(weight))
      refuse("a weight must be finite and not negative, but {} has {} in {}.", table.place(row), weight,
             in_quotes(weights));
    if (weight != 0) continue;
    flags[row] = 0;
    ++count;
  }
  return count;
}

void check_values(const Expression& expression, const Table& table, const Codings& codings,
                  const RowFlags& rows) {
  const std::vector<const Expression*> arguments = number_arguments(expression);
  if (arguments.empty()) return;
  if (kind_of(expression) == ValueKind::kBasis) return check_values(*arguments[0], table, codings, rows);
  const auto [row, count] = find_faults(number_reader(expression, table, codings), table, rows);
  if (count == 0) return;
  Names values;
  for (const Expression* argument : arguments) {
    Vector batch(kBatchRows);
    number_reader(*argument, table, codings)(row / kBatchRows, batch.data());
    if (!std::isfinite(batch[row % kBatchRows])) return check_values(*argument, table, codings, rows);
    if (argument->kind != Expression::kNumber) values.push_back(fmt::format("{}", batch[row % kBatchRows]));
  }
  const std::string_view domain = Call(expression).function().domain;
  refuse("{} needs {}, but {} has {}. It has none for {} in all.", expression.label(),
         domain.empty() ? "a finite value" : domain, table.place(row), join(values, " and "),
         counted(count, "row"));
}

}  // namespace crosshatch
