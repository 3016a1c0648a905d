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

 private:
  File file_;
};

/// Bytes already in hand, followed by those of another source, if there is one.
class PrefixedSource final : public ByteSource {
 public:
  PrefixedSource(std::string prefix, Source rest) : prefix_(std::move(prefix)), rest_(std::move(rest)) {}
  std::size_t read_some(std::span<char> out) override {
    if (used_ == prefix_.size()) return rest_ ? rest_->read_some(out) : 0;
    const std::size_t count = prefix_.copy(out.data(), out.size(), used_);
    used_ += count;
    return count;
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
    ForeignFormat{"%PDF-"sv, "a PDF document", kExport},
    ForeignFormat{"\xFF\xFE\0\0"sv, "UTF-32 text", "Save it as UTF-8"},
    ForeignFormat{"\0\0\xFE\xFF"sv, "UTF-32 text", "Save it as UTF-8"}};

bool is_compressed(std::string_view head) {
  const bool bzip2 = head.size() >= 10 && head.starts_with("BZh") && head.substr(4).starts_with("1AY&SY");
  const bool zstd = head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("\x50\x2A\x4D\x18");
  return bzip2 || zstd || head.starts_with("\xFD\x37zXZ\0"sv);
}

std::size_t zeros_at(std::string_view head, std::size_t parity) {
  std::size_t zeros = 0;
  for (std::size_t i = parity; i < head.size(); i += 2) zeros += head[i] == '\0' ? 1 : 0;
  return zeros;
}

Source decode(std::string head, Source rest) {
  for (const ForeignFormat& format : kForeignFormats) {
    if (head.starts_with(format.magic))
      refuse("this is {}, not a text table. {}.", format.name, format.remedy);
  }
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const std::size_t even = zeros_at(head, 0);
  const std::size_t odd = zeros_at(head, 1);
  const bool marked = head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF");
  const bool utf16 =
      marked || (std::max(even, odd) > head.size() / 4 && std::min(even, odd) <= head.size() / 32);
  const bool big_endian = marked ? head[0] == '\xFE' : even > odd;
  if (!utf16 && even + odd > 0) refuse("this is a binary file, not a text table. {}.", kExport);
  if (marked) head.erase(0, 2);
  while (head.starts_with("\xEF\xBB\xBF")) head.erase(0, 3);
  Source bytes = std::make_unique<PrefixedSource>(std::move(head), std::move(rest));
  if (utf16) return from_utf16(std::move(bytes), big_endian);
  return bytes;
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

Source memory_source(std::string bytes) {
  return std::make_unique<PrefixedSource>(std::move(bytes), nullptr);
}

Source as_text(Source bytes, const std::string& member) {
  constexpr int kMostLayers = 3;
  for (int layer = 0; layer <= kMostLayers; ++layer) {
    std::string head(1024, '\0');
    head.resize(bytes->read(head));
    const bool gzip = head.starts_with("\x1F\x8B");
    const bool zip = head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06");
    if (head.size() > 262 && head.substr(257, 5) == "ustar")
      refuse("this is a tar archive. Extract the table first.");
    if (!gzip && !zip && !is_compressed(head)) return decode(std::move(head), std::move(bytes));
    bytes = std::make_unique<PrefixedSource>(std::move(head), std::move(bytes));
    bytes = gzip ? gunzip(std::move(bytes)) : unpack(std::move(bytes), zip, member);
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
