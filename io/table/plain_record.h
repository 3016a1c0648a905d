// Parses one record of plain numbers and simple texts, field by field.
#pragma once

#include <span>

#include "io/table/field_target.h"
#include "io/table/record.h"

namespace crosshatch::io {

/// Reads the number at `at` into `row`, and returns its end. Null if there is none.
const char* parse_plain_number(const char* at, const FieldTarget& target, std::size_t row);

/// Writes the record at `at` to `row`, and returns its end. Any other kind of record gives null. The text
/// must be padded as a chunk's is.
const char* parse_plain_record(const char* at, const Dialect& dialect, std::span<const FieldTarget> targets,
                               std::size_t row);

}  // namespace crosshatch::io
