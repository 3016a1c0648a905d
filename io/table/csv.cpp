#include "io/table/csv.h"

#include <array>
#include <charconv>
#include <cmath>

namespace crosshatch::io {

std::string csv_text(std::string_view text, bool raw) {
  const bool formula = !raw && !text.empty() &&
                       std::string_view("=+-@\t\r").find(text.front()) != std::string_view::npos &&
                       !to_number(text);
  std::string cell = formula ? "'" : "";
  for (const char c : raw ? std::string(text) : visible(text, "\t\r\n")) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"\t\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

void append_number(double value, std::string& out) {
  if (std::isnan(value)) return;
  std::array<char, 32> digits{};
  // Whole numbers may be IDs, which 1e+05 would not match.
  const bool whole = std::abs(value) < 1e15 && value == static_cast<double>(static_cast<std::int64_t>(value));
  out.append(digits.data(),
             whole ? std::to_chars(digits.begin(), digits.end(), static_cast<std::int64_t>(value)).ptr
                   : std::to_chars(digits.begin(), digits.end(), value).ptr);
}

std::string csv_header(const Frame& frame, bool raw) {
  Names cells;
  for (const auto& column : frame.columns) cells.push_back(csv_text(column.first, raw));
  return join(cells, ",") + "\n";
}

std::string csv_rows(const Frame& frame, bool raw) {
  std::string text;
  for (std::size_t row = 0, rows = frame.rows(); row < rows; ++row) {
    for (const auto& [name, values] : frame.columns) {
      if (const auto* labels = std::get_if<Names>(&values)) {
        text += csv_text((*labels)[row], raw);
      } else {
        append_number(std::get<std::vector<double>>(values)[row], text);
      }
      text += ',';
    }
    text.back() = '\n';
  }
  return text;
}

}  // namespace crosshatch::io
