// A summary as tables for people, and as JSON and CSV for programs.
#pragma once

#include "engine/posterior/summary.h"
#include "io/report/grid.h"

namespace crosshatch::io {

/// One line on the data and, for a sweep, on how much of it is complete.
std::string describe_data(const Summary& summary);

/// Each method's estimates.
std::vector<Grid> estimate_tables(const Summary& summary);
/// Each other method's W2 distances to the reference.
std::vector<Grid> distance_tables(const Summary& summary);

std::string summary_json(const Summary& summary);
std::string summary_csv(const Summary& summary);

/// `format` is "text", "json", "csv" or "latex".
std::string format_summary(const Summary& summary, std::string_view format);

}  // namespace crosshatch::io
