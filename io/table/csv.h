// Cells for the CSV files that Crosshatch writes.
#pragma once

#include <string>
#include <string_view>

#include "engine/simulation/simulation.h"
#include "io/system/text_output.h"

namespace crosshatch::io {

/// Quoted if need be. Text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_text(std::string_view text);

/// The shortest text that reads back as `value`; nothing for NaN.
void append_number(double value, std::string& out);

void write_simulation(const Scenario& scenario, const Simulation& simulation, TextOutput& output);

}  // namespace crosshatch::io
