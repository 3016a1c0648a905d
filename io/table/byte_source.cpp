#include "io/table/byte_source.h"

#include <algorithm>
#include <array>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

using namespace std::string_view_literals;

class FileSource final : public ByteSource {
 public:
  explicit FileSource(const Path& path) : file_(File::open_for_reading(path)) {}
  std::size_t read_some(std::span<char> out) override { return file_.read_some(out); }
  [[nodiscard]] std::optional<FileRest> rest_in_file() const override {
    const auto position = file_.position();
    return position ? std::optional<FileRest>({&file_, *position}) : std::nullopt;
  }

 private:
  File file_;
};

/// Bytes already in hand, followed by the rest of their source, if there is one.
class PrefixedSource final : public ByteSource {
 public:
  PrefixedSource(std::string prefix, Source rest) : prefix_(std::move(prefix)), rest_(std::move(rest)) {}
  std::size_t read_some(std::span<char> out) override {
    if (used_ == prefix_.size()) return rest_ ? rest_->read_some(out) : 0;
    const std::size_t count = prefix_.copy(out.data(), out.size(), used_);
    used_ += count;
    return count;
  }
  [[nodiscard]] std::optional<FileRest> rest_in_file() const override {
    std::optional<FileRest> rest = rest_ ? rest_->rest_in_file() : std::nullopt;
    if (rest) rest->offset -= prefix_.size() - used_;
    return rest;
  }

 private:
  std::string prefix_;
  std::size_t used_ = 0;
  Source rest_;
};

struct ForeignFormat {
  std::string_view magic;
  std::string_view name;
  std::string_view remedy;
};
constexpr std::string_view kFromR = "In R, load it and use write.csv(x, \"table.csv\")";
constexpr std::string_view kExport = "Export the table as CSV";
constexpr std::array kForeignFormats{
    ForeignFormat{"\xD0\xCF\x11\xE0"sv, "an Excel workbook (.xls)", "Save the sheet as CSV"},
    ForeignFormat{"PAR1\x15"sv, "a Parquet file",
                  "Export it as CSV, for example with pandas.read_parquet(path).to_csv(\"table.csv\")"},
    ForeignFormat{"ARROW1\0"sv, "an Arrow (Feather) file", kExport},
    ForeignFormat{"X\n\0\0\0"sv, "an RDS file from R", "In R, use write.csv(readRDS(path), \"table.csv\")"},
    ForeignFormat{"RDX2\n"sv, "an RData file from R", kFromR},
    ForeignFormat{"RDX3\n"sv, "an RData file from R", kFromR},
    ForeignFormat{"\x89HDF"sv, "an HDF5 file",
                  "Export the table as CSV or, to look at a run, use summary on its folder"},
    ForeignFormat{"SQLite format 3"sv, "an SQLite database", kExport},
    ForeignFormat{"<stata_dta>"sv, "a Stata file", kExport},
    ForeignFormat{"$FL2"sv, "an SPSS file", kExport},
    ForeignFormat{"%PDF-"sv, "a PDF document", kExport}};

std::size_t zeros_at(std::string_view head, std::size_t parity) {
  std::size_t zeros = 0;
  for (std::size_t i = parity; i < head.size(); i += 2) zeros += head[i] == '\0' ? 1 : 0;
  return zeros;
}

/// Takes a byte-order mark off `head`, and returns the encoding that it stands for.
std::string take_mark(std::string& head) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kMarks{
      {{"\xFF\xFE\0\0"sv, "UTF-32LE"},
       {"\0\0\xFE\xFF"sv, "UTF-32BE"},
       {"\xFF\xFE", "UTF-16LE"},
       {"\xFE\xFF", "UTF-16BE"},
       {"\xEF\xBB\xBF", "UTF-8"}}};
  for (const auto& [mark, encoding] : kMarks) {
    if (!head.starts_with(mark)) continue;
    while (head.starts_with(mark)) head.erase(0, mark.size());
    return std::string(encoding);
  }
  return "";
}

/// Without a mark, UTF-16 shows in the zero half of each ASCII character. Text with no zeros needs no
/// conversion.
std::string unmarked_encoding(std::string_view head) {
  const std::size_t even = zeros_at(head, 0);
  const std::size_t odd = zeros_at(head, 1);
  if (even + odd == 0) return "";
  if (std::max(even, odd) > head.size() / 4 && std::min(even, odd) <= head.size() / 32)
    return even > odd ? "UTF-16BE" : "UTF-16LE";
  refuse("this is a binary file, not a text table. {}.", kExport);
}

Source decode(std::string head, Source rest, const std::string& given) {
  for (const ForeignFormat& format : kForeignFormats) {
    if (head.starts_with(format.magic))
      refuse("this is {}, not a text table. {}.", format.name, format.remedy);
  }
  std::string encoding = take_mark(head);
  if (encoding == "UTF-8") {
    encoding = unmarked_encoding(head);
  } else if (encoding.empty()) {
    encoding = given.empty() ? unmarked_encoding(head) : given;
  }
  Source bytes = unread(std::move(head), std::move(rest));
  return encoding.empty() ? std::move(bytes) : transcode(std::move(bytes), encoding);
}

}  // namespace

std::size_t ByteSource::read(std::span<char> out) {
  std::size_t filled = 0;
  while (filled < out.size()) {
    const std::size_t count = read_some(out.subspan(filled));
    if (count == 0) break;
    filled += count;
  }
  return filled;
}

Source file_source(const Path& path) { return std::make_unique<FileSource>(path); }

Source memory_source(std::string bytes) { return unread(std::move(bytes), nullptr); }

Source unread(std::string bytes, Source rest) {
  return std::make_unique<PrefixedSource>(std::move(bytes), std::move(rest));
}

Source as_text(Source bytes, const std::string& member, const std::string& encoding) {
  constexpr int kMostLayers = 3;
  for (int layer = 0; layer <= kMostLayers; ++layer) {
    std::string head(1024, '\0');
    head.resize(bytes->read(head));

    const bool zip = head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06");
    if (head.size() > 262 && head.substr(257, 5) == "ustar")
      refuse("this is a tar archive. Extract the table first.");
    if (!zip && !is_compressed(head)) return decode(std::move(head), std::move(bytes), encoding);
    bytes = unread(head, std::move(bytes));
    bytes = zip ? unzip(std::move(bytes), member) : decompress(std::move(bytes), head);
  }
  refuse("the file is compressed more than {} times over.", kMostLayers);
}

std::string read_text(const Path& path) {
  constexpr std::size_t kLimit = 1U << 20U;
  std::string text(kLimit + 1, '\0');
  text.resize(as_text(file_source(path))->read(text));
  if (text.size() > kLimit) refuse("'{}' is over the limit of 1 MiB for a file of settings.", path.string());
  return to_utf8(text);
}

}  // namespace crosshatch::io
