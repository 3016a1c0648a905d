// Tables as people save them give the clean table, or a message that names the cause.
#include <fmt/format.h>

#include <cmath>

#include "io/table/csv.h"
#include "io/table/reader.h"
#include "io/table/record.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

using namespace std::string_literals;

Table read(const std::string& text, const io::TableOptions& options = {}, const io::ReadLimits& limits = {}) {
  return io::read_table(io::memory_source(text),
                        {{"user", ColumnKind::kText}, {"x"}, {"y", ColumnKind::kNumbers}}, options, limits)
      .table;
}

void expect_clean(const std::string& text, const io::TableOptions& options = {}) {
  SCOPED_TRACE(text);
  Table table;
  ASSERT_EQ(refusal([&] { table = read(text, options); }), "no error");
  EXPECT_EQ(texts_of(table, "user"), (Names{"007", "7", "Zoë"}));
  EXPECT_EQ(numbers_of(table, "x"), (Vector{1, 0, 1}));
  EXPECT_EQ(numbers_of(table, "y"), (Vector{1234.5, -0.25, 3}));
}

std::string clean() { return "user,x,y\n007,1,1234.5\n7,0,-0.25\nZoë,1,3\n"; }

TEST(Table, EncodingsAndLineEnds) {
  const std::string latin = replaced(clean(), "ë", "\xEB");
  std::string little;
  std::string big;
  for (const char c : latin) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& text : {clean(), "\xEF\xBB\xBF" + clean(), latin, little, big, "\xFF\xFE" + little,
                                  "\xFE\xFF" + big, replaced(clean(), "\n", "\r\n"),
                                  replaced(clean(), "\n", "\r"), clean().substr(0, clean().size() - 1)}) {
    expect_clean(text);
  }
  EXPECT_EQ(io::to_utf8("\x80 \x81"), "€ \u0081");
}

TEST(Table, SeparatorsAndQuotes) {
  for (const std::string separator : {";", "\t", "|", "::", " ", "    ", " , ", "; "})
    expect_clean(replaced(clean(), ",", separator));
  expect_clean("sep=#\n# a title\n" + replaced(clean(), ",", "#"));
  expect_clean("sep=~\r\n" + replaced(clean(), ",", "~"));
  expect_clean(replaced(clean(), ",", "@@"), {.separator = "@@"});
  expect_clean(
      "\"user\",\"x\",\"y\"\n\"007\",\"1\",\"1234.5\"\n \"7\" ,\"0\",\"-0.25\"\n\"Zoë\",\"1\",\"3\"\n");
  const Names tricky{"a,b", "two\nlines", "say \"hi\", then", "5\" disk"};
  EXPECT_EQ(
      texts_of(
          read("user,x,y\n\"a,b\",1,1\n\"two\nlines\",1,1\n\"say \"\"hi\"\", then\",1,1\n5\" disk,1,1\n"),
          "user"),
      tricky);
  EXPECT_EQ(texts_of(read("user,x,y\n\"a,b\",1,1\n\"two\nlines\",1,1\n\"say \\\"hi\\\", then\",1,1\n\"5\\\" "
                          "disk\",1,1\n"),
                     "user"),
            tricky);
  EXPECT_EQ(texts_of(read("user,x,y\n\"C:\\\",1,1\n\"b\",1,1\n"), "user"), (Names{"C:\\", "b"}));
}

TEST(Table, WaysOfWritingNumbers) {
  expect_clean("user;x;y\n007;1;1234,5\n7;0;-0,25\nZoë;1;3\n");
  expect_clean("user;x;y\n007;1;1.234,5\n7;0;-,25\nZoë;1;3,000\n");
  expect_clean("user,x,y\n007,1,\"1234,5\"\n7,0,\"-0,25\"\nZoë,1,3\n");
  for (const std::string spelling : {"\"1,234.5\"", "1 234.5", "1\u00A0234.5", "1'234.5", "1.2345e3",
                                     "+12345E-1", " 1234.50 ", "1234.500000000000000000001"}) {
    expect_clean(replaced(clean(), "1234.5", spelling));
  }
  expect_clean(replaced(clean(), "-0.25", "\u22120.25"));
  expect_clean(replaced(replaced(clean(), ",1,", ",TRUE,"), ",0,", ",false,"));
  EXPECT_EQ(numbers_of(read("user;x;y\na;1;1,234\n", {.decimal = ","}), "y")[0], 1.234);
  EXPECT_EQ(numbers_of(read("user;x;y\na;1;1,234\n", {.decimal = "."}), "y")[0], 1234);
}

TEST(Table, HeadersTitlesAndRowNames) {
  const std::string body = clean().substr(9);
  expect_clean(" USER ,X,\u00A0y\n" + body);
  expect_clean("Ratings, \"2024\n\n# columns: user,x,y\n,,\n" + clean() + "\n,,\n# the end\n");
  expect_clean("# " + clean());
  expect_clean(replaced(clean(), "\n", ",,\n"));
  expect_clean("user,x,y\n" + replaced(body, "\n", ",\n"));
  expect_clean("user,x,y,,\n" + body);
  const std::string numbered = "1,007,1,1234.5\n2,7,0,-0.25\n3,Zoë,1,3\n";
  expect_clean("\"\",user,x,y\n" + numbered);
  expect_clean("user,x,y\n" + numbered);
  expect_clean(replaced("user,x,y\n" + numbered, ",", " "));
  for (const std::string& text : {body, replaced(body, ",", "::"), "My own rating data\n" + body,
                                  replaced(body, "\n", ",99\n"), clean()}) {
    expect_clean(text, {.columns = {"user", "x", "y"}});
  }
}

TEST(Table, AThousandLinesMayStandAboveTheHeader) {
  std::string titles;
  for (int line = 0; line < 1000; ++line) titles += "title\n";
  EXPECT_EQ(read(titles + clean()).rows, 3);
  EXPECT_TRUE(contains(refusal([&] { read("title\n" + titles + clean()); }), "no column"));
}

TEST(Table, RowsKnowTheirLines) {
  const std::string text = "title\nuser,x,y\na,1,1\n\n\"b\nc\",1,1\n# note\nd,1,1\nuser,x,y\ne,1,1\nf,1,1";
  for (const std::size_t bytes : {1, 9, 1000}) {
    const Table table = read(text, {}, {.chunk_bytes = bytes});
    const std::array lines{3, 5, 8, 10, 11};
    for (std::size_t row = 0; row < lines.size(); ++row)
      EXPECT_EQ(table.place(row), fmt::format("data row {} (line {})", row + 1, lines[row]));
  }
}

TEST(Table, MissingValues) {
  const Table table = read("user,x,y\nNA,1,\n,NA,1\na,NaN,NULL\n#N/A,.,#N/A\nb,1,2\n");
  EXPECT_EQ(table.columns[0].missing, 3);
  EXPECT_EQ(table.columns[1].missing, 3);
  EXPECT_EQ(table.columns[2].missing, 3);
  const Table own = read("user,x,y\nNA,1,-99\n?,1,2\n", {.missing = {"?", "-99"}});
  EXPECT_EQ(texts_of(own, "user"), (Names{"NA", ""}));
  EXPECT_TRUE(std::isnan(numbers_of(own, "y")[0]));
}

TEST(Table, LongIdsStayApart) {
  EXPECT_EQ(read("user,x,y\n1234567890123456789,1,1\n1234567890123456788,1,1\n1234567890123456789,1,1\n")
                .columns[0]
                .labels.size(),
            2);
}

TEST(Table, NumbersWithUnitsDoNotBecomeAFactor) {
  const auto with = [](const std::string& before, const std::string& after) {
    std::string text = "user,x,y\n";
    for (int i = 0; i < 40; ++i) text += fmt::format("a,{}{}{},1\n", before, i, after);
    return refusal([&] { read(text); });
  };
  EXPECT_TRUE(contains(with("$", ".50"), "units, such as '$0.50'"));
  EXPECT_TRUE(contains(with("", " kg"), "units"));
  EXPECT_EQ(with("week ", ""), "no error");
  EXPECT_EQ(read("user,x,y\nAda\u00A0L,1,1\nAda L,1,1\n").columns[0].labels, Names{"Ada L"});
}

TEST(Table, FaultsAreNamed) {
  std::string late = "user,x,y\n";
  for (int i = 0; i < 90'000; ++i) late += "\"a\nb\",1,2\n";
  for (const auto& fault : std::vector<std::pair<std::string, std::string>>{
           {clean() + "a,oops,1\n", "line 5, column 2 ('x'): 'oops' is not a number"},
           {late + "a,1,12kg\n", "line 180002, column 3"},
           {"user,x,y\na,oops,1\nb,1,1\nc,2,1\n", "line 2, column 2"},
           {clean() + "a,1,Inf\n", "infinite"},
           {clean() + "a,1,1e999\n", "infinite"},
           {clean() + "a,1\n", "line 5 has 2 of the table's 3 fields"},
           {clean() + "a,1,2,5\n", "line 5 has 4 fields"},
           {clean() + "\"a,1,2\nb,1,2\n", "line 5: a quote"},
           {"user;x;y\na;1;1,234\n", "--decimal"},
           {"user;x;y\na;1;1.234\n", "--decimal"},
           {clean() + "a,1,\"2,5\"\nb,1,0.5\n", "--decimal"},
           {"1,2,3\n4,5,6\n", "--columns"},
           {"users,x,y\na,1,1\n", "Did you mean 'users'"},
           {"user,x,y,y\na,1,1,1\n", "column 3 ('y') or column 4"},
           {"", "empty"},
           {"PAR1\x15\x04", "Parquet"},
           {"\xD0\xCF\x11\xE0", "workbook"},
           {"X\n\0\0\0\3"s, "RDS"},
           {"\1\2\0\3\4\5\6\7"s, "binary"},
           {clean() + std::string(2 * io::kMaxRecordBytes + 9, 'a'), "line 5 is longer"},
           {std::string(2 * io::kMaxRecordBytes, 'a'), "line 1 is longer"},
           {std::string(70'000, ',') + "\n", "limit of 65,536 columns"},
           {"\x1F\x8B\x08\0\0"s, "truncated"}}) {
    EXPECT_TRUE(contains(refusal([&] { read(fault.first); }), fault.second));
  }
}

TEST(Table, LargeColumnsGoToDiskAndComeBackWhole) {
  std::string text = "user,x,y\n";
  Vector expected;
  for (int i = 0; i < 600'000; ++i)
    text += fmt::format("a,1,{}\n", expected.emplace_back(i / 1000 % 50 == 0 ? i / 7.0 : i));
  EXPECT_EQ(numbers_of(read(text, {}, {.numbers_in_memory = 1000}), "y"), expected);
  EXPECT_TRUE(contains(refusal([&] { read(text, {}, {.memory = 2e6}); }), "of memory"));
}

TEST(Csv, LabelsStayText) {
  EXPECT_EQ(io::csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(io::csv_text("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
  EXPECT_EQ(io::csv_text("-2+3"), "'-2+3");
  EXPECT_EQ(io::csv_text("-2"), "-2");
}

}  // namespace
}  // namespace crosshatch::testing
