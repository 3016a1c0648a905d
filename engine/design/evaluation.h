// Computes a variable's numbers from a table, a batch at a time.
#pragma once

#include <functional>
#include <vector>

#include "engine/model/coding.h"
#include "engine/model/variable.h"
#include "engine/table/table.h"

namespace crosshatch {

/// Writes a batch. Each further column starts kBatchRows after the one before.
using Reader = std::function<void(std::size_t batch, double* out)>;

/// The table must outlive a reader, and gain no columns meanwhile. Whatever depends on a missing value is
/// NaN.
Reader number_reader(const Expression& expression, const Table& table, const Codings& codings);

/// Reads each row's place among `categories`, or NaN. With `by_value`, 4.0 finds 4.
Reader category_reader(const Column& column, const Names& categories, bool by_value, const Table& table);

/// Reads the number that each row's label spells, or NaN.
Reader value_reader(const Column& column, const Table& table);

/// The column of text that has an expression's categories, in the table or derived from it.
ColumnRequest category_request(const Expression& expression);

/// Adds the codings of the calls that learn from the data, from the `counted` rows that have a value.
void learn(const Expression& expression, const Table& table, const RowFlags& counted, Codings& codings);

/// Clears the flags of rows with a weight of zero, and returns their number. Refuses a negative or infinite
/// weight in a flagged row.
std::uint64_t exclude_weightless(const Table& table, const std::string& weights, RowFlags& flags);

/// Refuses if one of these rows gives a function a value for which it has no finite result.
void check_values(const Expression& expression, const Table& table, const Codings& codings,
                  const RowFlags& rows);

}  // namespace crosshatch
