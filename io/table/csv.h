// Cells for the CSV files that Crosshatch writes.
#pragma once

#include <string>
#include <string_view>

#include "engine/simulation/simulation.h"
#include "io/system/text_output.h"

namespace crosshatch::io {

/// Quoted if need be. Unless `raw` is set, text that a spreadsheet would run as a formula gets an apostrophe
/// in front, and control characters other than tabs and line breaks are spelled out.
std::string csv_text(std::string_view text, bool raw = false);

/// The shortest text that reads back as `value`; nothing for NaN.
void append_number(double value, std::string& out);

void write_simulation(const Scenario& scenario, const Simulation& simulation, TextOutput& output);

}  // namespace crosshatch::io
