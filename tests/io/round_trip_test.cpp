// Random tables, written in random dialects and read back in chunks of random size.
#include <fmt/format.h>
#include <rapidcheck.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "io/table/reader.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

class Writer {
 public:
  explicit Writer(std::uint64_t seed) : random_(Stream{.seed = seed}) {}

  std::string pick(const Names& choices) {
    return choices[random_.below(static_cast<std::uint32_t>(choices.size()))];
  }
  bool chance(double probability) { return random_.uniform() < probability; }

  std::string label() {
    std::string text = pick({"a", "007", "é", "=1", "1234567890123456789"});
    while (chance(0.5))
      text += pick({",", ";", "\t", "|", "::", " ", "\"", "\n", "\r\n", "#", "x"}) + pick({"b", "9", "ß"});
    return text;
  }

  /// Returns the text, and sets `value` to what it means.
  std::string number(double& value) {
    const double any = random_.normal() * std::pow(10.0, static_cast<double>(random_.below(40)) - 20);
    std::string text = pick({fmt::format("{}", any), fmt::format("{:.6f}", random_.normal()),
                             fmt::format("{:.2E}", any), std::to_string(random_.below(9))});
    value = std::strtod(text.c_str(), nullptr);
    if (decimal_comma) std::replace(text.begin(), text.end(), '.', ',');
    if (!chance(0.1)) return text;
    value = std::nan("");
    return pick({"", "NA", "NaN", "NULL", "#N/A", "."});
  }

  std::string record(const Names& fields) {
    Names cells;
    for (const std::string& field : fields) {
      const bool needs_quotes =
          field.empty() || field.find_first_of(separator + "\"\r\n\t") != std::string::npos;
      std::string cell = field;
      if (needs_quotes || quote_all) {
        cell = "\"";
        for (const char c : field) cell += c == '"' ? escaped_quote : std::string(1, c);
        cell += '"';
      }
      cells.push_back(chance(0.1) ? " " + cell + " " : cell);
    }
    return join(cells, separator) + line_end + (chance(0.1) ? line_end : "");
  }

 private:
  Random random_;

 public:
  std::string separator = pick({",", ";", "\t", "|", "::", " "});
  std::string line_end = pick({"\n", "\r\n", "\r"});
  std::string escaped_quote = pick({"\"\"", "\\\""});
  bool decimal_comma = chance(0.5);
  bool quote_all = chance(0.3);
};

TEST(TableRoundTrip, RandomDialectsAcrossChunkBoundaries) {
  for (int round = 0; round < 10; ++round) {
    EXPECT_TRUE(rc::check([&] {
      Writer writer(*rc::gen::arbitrary<std::uint64_t>() * 10 + round);
      std::string text = writer.pick({"", "\xEF\xBB\xBF"}) + writer.pick({"", "A title" + writer.line_end}) +
                         writer.record({"note", "y", "id"});
      Names labels;
      Vector values(*rc::gen::inRange<std::size_t>(1, 600));
      for (double& value : values)
        text += writer.record({writer.label(), writer.number(value), labels.emplace_back(writer.label())});
      if (writer.chance(0.5)) text.resize(text.size() - writer.line_end.size());
      const io::ReadLimits limits{.sample_bytes = *rc::gen::inRange<std::size_t>(1, 4000),
                                  .chunk_bytes = *rc::gen::inRange<std::size_t>(1, 300)};
      const Table table =
          io::read_table(io::memory_source(text), {{"id", ColumnKind::kText}, {"y"}}, {}, limits).table;
      RC_ASSERT(texts_of(table, "id") == labels);
      const Vector read = numbers_of(table, "y");
      for (std::size_t i = 0; i < values.size(); ++i)
        RC_ASSERT(read[i] == values[i] || (std::isnan(read[i]) && std::isnan(values[i])));
    }));
  }
}

}  // namespace
}  // namespace crosshatch::testing
