// The report: one HTML file with inline SVG, no scripts and nothing fetched.
#pragma once

#include "io/run/run.h"

namespace crosshatch::io {

struct Report {
  std::string html;
  std::vector<std::pair<std::string, std::string>> figures;  // each one's file name and SVG
};

Report make_report(const Run& run, const std::string& reference);

}  // namespace crosshatch::io
