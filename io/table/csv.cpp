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

void write_simulation(const Scenario& scenario, const Simulation& simulation, TextOutput& output) {
  Names header = scenario.covariate_names();
  header.insert(header.begin(), {"row", "col", "y"});
  output.write(join(header, ",") + "\n");
  using Scratch = std::pair<SimulatedChunk, std::string>;
  const auto format = [&](std::size_t index, Scratch& scratch) {
    auto& [chunk, text] = scratch;
    simulation.fill(index, chunk);
    text.clear();
    for (std::size_t i = 0; i < chunk.rows.size(); ++i) {
      append_number(chunk.rows[i] + 1, text);
      append_number(chunk.columns[i] + 1, text += ',');
      for (const Vector& column : chunk.values) append_number(column[i], text += ',');
      text += '\n';
    }
  };
  map_in_order<Scratch>(simulation.chunks(), format,
                        [&](std::size_t, const Scratch& scratch) { output.write(scratch.second); });
}

}  // namespace crosshatch::io
