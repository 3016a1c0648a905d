// The CSV files that Crosshatch writes.
#pragma once

#include <string>
#include <string_view>

#include "crosshatch/frame.h"
#include "engine/base/text.h"

namespace crosshatch::io {

/// Quoted if need be. Unless `raw` is set, text that a spreadsheet would run as a formula gets an apostrophe
/// in front, and control characters other than tabs and line breaks are spelled out.
std::string csv_text(std::string_view text, bool raw = false);

/// The shortest text that reads back as `value`; nothing for NaN.
void append_number(double value, std::string& out);

std::string csv_header(const Frame& frame, bool raw = false);
std::string csv_rows(const Frame& frame, bool raw = false);

}  // namespace crosshatch::io
