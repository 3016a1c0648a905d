#include "io/report/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crosshatch::io {
namespace {

/// Labels come from users' files, and must not move a terminal's cursor or break a line.
std::string without_controls(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = control_length(text);
    result += length > 0 ? ' ' : text.front();
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

int magnitude(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

}  // namespace

std::size_t display_width(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

std::string escape_markup(std::string_view text) {
  constexpr std::string_view kSpecial = "&<>\"'";
  const Names entities{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string result;
  for (const char c : without_controls(text)) {
    const std::size_t special = kSpecial.find(c);
    result += special == std::string_view::npos ? std::string(1, c) : entities[special];
  }
  return result;
}

std::string escape_latex(std::string_view text) {
  constexpr std::string_view kNamed = "\\~^<>|";
  const Names names{"backslash", "asciitilde", "asciicircum", "less", "greater", "bar"};
  // After the \\ that ends a row, a bracket or a star would be read as its argument.
  std::string result = text.starts_with('[') || text.starts_with('*') ? "{}" : "";
  for (const char c : without_controls(text)) {
    if (const std::size_t named = kNamed.find(c); named != std::string_view::npos) {
      result += "\\text" + names[named] + "{}";
    } else {
      result.append(std::string_view("&%$#_{}").find(c) != std::string_view::npos ? "\\" : "").push_back(c);
    }
  }
  return result;
}

std::string to_terminal(const Grid& grid) {
  std::vector<Names> lines{grid.header};
  lines.insert(lines.end(), grid.rows.begin(), grid.rows.end());
  std::vector<std::size_t> widths(grid.header.size());
  for (const Names& line : lines) {
    for (std::size_t j = 0; j < line.size(); ++j) widths[j] = std::max(widths[j], display_width(line[j]));
  }
  std::string text = without_controls(grid.title) + "\n";
  for (const Names& line : lines) {
    for (std::size_t j = 0; j < line.size(); ++j) {
      const std::string padding(widths[j] - display_width(line[j]), ' ');
      text.append("  ").append(j == 0 ? without_controls(line[j]) + padding
                                      : padding + without_controls(line[j]));
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string to_latex(const Grid& grid) {
  const auto line = [](const Names& cells) {
    Names escaped;
    for (const std::string& cell : cells)
      escaped.push_back(cell.starts_with('-') && to_number(cell) ? "$-$" + cell.substr(1)
                                                                 : escape_latex(cell));
    return join(escaped, " & ") + " \\\\\n";
  };
  std::string text = fmt::format(
      "\\begin{{table}}[ht]\n\\centering\\small\n\\caption{{{}}}\n\\begin{{tabular}}{{l{}}}\n\\hline\n{}"
      "\\hline\n",
      escape_latex(grid.title), std::string(grid.header.size() - 1, 'r'), line(grid.header));
  for (const Names& row : grid.rows) text += line(row);
  return text + "\\hline\n\\end{tabular}\n\\end{table}\n";
}

std::string to_html(const Grid& grid) {
  const auto line = [](const Names& cells, std::string_view tag) {
    std::string text = "<tr>";
    for (const std::string& cell : cells) text += fmt::format("<{0}>{1}</{0}>", tag, escape_markup(cell));
    return text + "</tr>\n";
  };
  std::string text = fmt::format("<table>\n<caption>{}</caption>\n<thead>{}</thead>\n<tbody>\n",
                                 escape_markup(grid.title), line(grid.header, "th"));
  for (const Names& row : grid.rows) text += line(row, "td");
  return text + "</tbody>\n</table>\n";
}

std::string format_fixed(double value, int decimals) {
  return std::isnan(value) ? "-" : fmt::format("{:.{}f}", value, decimals);
}

std::string format_to_match(double value, double uncertainty) {
  if (!std::isfinite(value) || !(uncertainty > 0) || std::isinf(uncertainty))
    return format_significant(value, 5);
  const int last_place = magnitude(uncertainty) - 2;
  if (last_place >= -8 && last_place <= 5) return format_fixed(value, std::max(0, -last_place));
  return value == 0 ? "0" : fmt::format("{:.{}e}", value, std::clamp(magnitude(value) - last_place, 1, 16));
}

std::string format_significant(double value, int digits) {
  if (value == 0 || !std::isfinite(value)) return format_fixed(value, 0);
  const int place = magnitude(value);
  return place < -6 || place > 7 ? fmt::format("{:.{}e}", value, digits - 1)
                                 : format_fixed(value, std::max(0, digits - 1 - place));
}

}  // namespace crosshatch::io
