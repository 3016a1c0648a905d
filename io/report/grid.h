// A table of formatted cells, and its rendering for a terminal, for LaTeX and for HTML.
#pragma once

#include "engine/base/text.h"

namespace crosshatch::io {

/// The first column is aligned left, and the others right.
struct Grid {
  std::string title;
  Names header;
  std::vector<Names> rows;
};

std::string to_terminal(const Grid& grid);
std::string to_latex(const Grid& grid);
std::string to_html(const Grid& grid);

/// For HTML and SVG, in text and in attributes.
std::string escape_markup(std::string_view text);
std::string escape_latex(std::string_view text);
/// The number of characters, as opposed to bytes.
std::size_t display_width(std::string_view text);

/// With as many digits as give `uncertainty` three significant ones. NaN is "-".
std::string format_to_match(double value, double uncertainty);
std::string format_significant(double value, int digits = 3);
std::string format_fixed(double value, int decimals);

}  // namespace crosshatch::io
