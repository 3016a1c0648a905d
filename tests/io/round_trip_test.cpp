// Random tables, written in random dialects and read back in chunks of random size.
#include <fmt/format.h>
#include <rapidcheck.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/base/parallel.h"
#include "io/system/fingerprint.h"
#include "io/table/reader.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

class Writer {
 public:
  Writer(std::uint64_t seed, double untidiness) : random_(Stream{.seed = seed}), untidiness_(untidiness) {}

  std::string pick(const Names& choices) {
    return choices[random_.below(static_cast<std::uint32_t>(choices.size()))];
  }
  bool chance(double probability) { return random_.uniform() < probability; }
  /// In a tidy table, most records have one shape.
  bool untidy(double probability) { return chance(untidiness_ * probability); }

  std::string label() {
    std::string text = pick({"a", "007", "é", "=1", "1234567890123456789"});
    while (untidy(0.5))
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
    if (!untidy(0.1)) return text;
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
      cells.push_back(untidy(0.1) ? " " + cell + " " : cell);
    }
    return join(cells, separator) + line_end + (untidy(0.1) ? line_end : "");
  }

 private:
  Random random_;
  double untidiness_;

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
      Writer writer(*rc::gen::arbitrary<std::uint64_t>() * 10 + round, round % 2 == 0 ? 1 : 0.02);
      std::string text = writer.pick({"", "\xEF\xBB\xBF"}) + writer.pick({"", "A title" + writer.line_end}) +
                         writer.record({"note", "y", "id"});
      Names labels;
      Vector values(*rc::gen::inRange<std::size_t>(1, 600));
      for (double& value : values)
        text += writer.record({writer.label(), writer.number(value), labels.emplace_back(writer.label())});
      if (writer.chance(0.5)) text.resize(text.size() - writer.line_end.size());
      const io::ReadLimits limits{.sample_bytes = *rc::gen::inRange<std::size_t>(1, 4000),
                                  .chunk_bytes = *rc::gen::inRange<std::size_t>(1, round < 6 ? 300 : 30'000)};
      const Table table =
          io::read_table(io::memory_source(text), {{"id", ColumnKind::kText}, {"y"}}, {}, limits).table;
      RC_ASSERT(texts_of(table, "id") == labels);
      const Vector read = numbers_of(table, "y");
      for (std::size_t i = 0; i < values.size(); ++i)
        RC_ASSERT(read[i] == values[i] || (std::isnan(read[i]) && std::isnan(values[i])));
    }));
  }
}

/// All that is known of a table, or why it is refused.
std::string description_of(io::Source source, std::size_t chunk_bytes) {
  std::string text;
  const std::string reason = refusal([&] {
    const auto [table, fingerprint] = io::read_table(
        std::move(source), {{"id", ColumnKind::kText}, {"x"}, {"y"}}, {}, {.chunk_bytes = chunk_bytes});
    text = fmt::format("{} {} {} {} {} {}", fingerprint, join(table.columns[0].labels),
                       join(texts_of(table, "id")), fmt::join(numbers_of(table, "x"), " "),
                       fmt::join(numbers_of(table, "y"), " "), join(table.warnings));
    for (std::uint64_t row = 0; row < table.rows; row += 97) text += table.place(row);
    for (const Column& column : table.columns) text += std::to_string(column.missing);
  });
  return text + reason;
}

// Without vectors no records are read column by column.
TEST(TableRoundTrip, OddLinesAmongRegularOnesAreReadAsTheyWouldBeAlone) {
  const Names odd_lines{
      "id,x,y",    "# a,b,c",           "# note",       "",         ",,",         "a,NA,1",  "a,1e-3,-0",
      " a , 1 ,2", "\"a,b\",1,2",       "\"a\nb\",1,2", "a\"b,1,2", "\"a\"b,1,2", "a,1,2,",  "a,1,2,3",
      "a,1",       "a,1.,.5",           "a,--1,2",      "a\rb,1,2", "a,\"1\",2",  "a\\,1,2", ",1,2",
      "a,TRUE,2",  "a,1,123456789.125", "a,1\t,2",      "a\t1,2",   "a,1\\2",     "a\n1,2"};
  for (const std::string& odd : odd_lines) {
    for (const char* form : {"{},{},{}\n", "\"{}\",{},{}\r\n"}) {
      std::string text = "id,x,y\n";
      for (int row = 0; row < 4000; ++row) {
        text += fmt::format(fmt::runtime(form), row % 50, row * 0.25, -row);
        if (row > 1500 && row % 700 < 2) text += odd + "\n";
      }
      Names descriptions;
      on_every_instruction_set(
          [&] { descriptions.push_back(description_of(io::memory_source(text), 1U << 15U)); });
      EXPECT_EQ(std::ranges::count(descriptions, descriptions.back()), descriptions.size()) << odd;
    }
  }
}

TEST(TableRoundTrip, ThreadsReadAFileAsOneReadsAStream) {
  Random random(Stream{});
  std::string text = "A title\nid,x,y\n";
  Names ids;
  for (std::uint32_t row = 0; row < 60'000; ++row) {
    const std::uint32_t id = row % 8 < 3 ? row / 8 : random.below(40'000);
    ids.push_back(id % 1000 == 7 ? "" : fmt::format("{}{}", id % 2 == 0 ? "a rather long\nname " : "", id));
    text += fmt::format("\"{}\",{},{}\n", ids.back(), random.below(9), random.normal());
  }
  const io::TemporaryFolder folder;
  io::write_file(folder.path() / "table.csv", "\xEF\xBB\xBF" + text);
  std::string expected;
  with_threads(1, [&] { expected = description_of(io::memory_source(text), text.size()); });
  EXPECT_TRUE(expected.starts_with(io::fingerprint_of(text)));
  EXPECT_TRUE(expected.find(join(ids)) != std::string::npos);
  with_threads(8, [&] {
    for (const std::size_t bytes : {1000, 40'000})
      EXPECT_TRUE(description_of(io::file_source(folder.path() / "table.csv"), bytes) == expected);
  });
}

}  // namespace
}  // namespace crosshatch::testing
