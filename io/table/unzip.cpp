// zip archives, through libarchive.
#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <exception>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

using Reader = std::unique_ptr<archive, decltype(&archive_read_free)>;

/// libarchive converts names to the thread's locale, and loses those that do not fit.
int next_header(archive* reader, archive_entry*& entry) {
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(utf8);
  const int status = archive_read_next_header(reader, &entry);
  uselocale(before);
  return status;
}

std::string name_of(archive_entry* entry) {
  const char* name = archive_entry_pathname(entry);
  return name != nullptr ? composed(to_utf8(name)) : "(a file whose name cannot be read)";
}

/// Leaves out folders, and what archivers and authors add beside the data.
bool could_be_table(const std::string& name) {
  const std::string file = lower_case(Path(name).filename().string());
  return !file.empty() && !file.starts_with('.') && !file.starts_with("readme") &&
         !file.starts_with("license") && !name.starts_with("__MACOSX");
}

class ZipSource final : public ByteSource {
 public:
  ZipSource(Source bytes, const std::string& member) : bytes_(std::move(bytes)), member_(composed(member)) {
    archive_read_support_format_zip_streamable(reader_.get());
    if (archive_read_open(reader_.get(), this, nullptr, supply, nullptr) != ARCHIVE_OK) fail();
    if (next_table()) return;
    if (member_.empty()) refuse("the archive holds no table.");
    refuse("the archive has no file {}. {}", in_quotes(member_), suggest(member_, seen_));
  }

  std::size_t read_some(std::span<char> out) override {
    if (finished_) return 0;
    const la_ssize_t count = archive_read_data(reader_.get(), out.data(), out.size());
    if (count < 0) fail();
    finished_ = count == 0;
    if (finished_ && member_.empty() && next_table()) {
      refuse("the archive holds several files ({}, ...). Choose one with ⟦member⟧.", join(seen_));
    }
    return count;
  }

 private:
  bool next_table() {
    for (archive_entry* entry = nullptr;;) {
      const int status = next_header(reader_.get(), entry);
      if (status == ARCHIVE_EOF) return false;
      if (status < ARCHIVE_WARN) fail();

      const std::string name = name_of(entry);
      if (name == "[Content_Types].xml" || name == "mimetype" || name.starts_with("xl/") ||
          name.starts_with("docProps/") || name.starts_with("_rels/")) {
        refuse(
            "this is a spreadsheet workbook (Excel .xlsx or .ods), not a text table. Save the sheet as CSV.");
      }
      if (could_be_table(name)) seen_.push_back(name);
      if (member_.empty() ? could_be_table(name) : name == member_ || name.ends_with("/" + member_))
        return true;
    }
  }

  // An exception must not pass through the library, so it waits in `failure_`.
  static la_ssize_t supply(archive* /*reader*/, void* data, const void** block) {
    auto& self = *static_cast<ZipSource*>(data);
    *block = self.input_.data();
    try {
      return static_cast<la_ssize_t>(self.bytes_->read_some(self.input_));
    } catch (...) {
      self.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  [[noreturn]] void fail() const {
    if (failure_) std::rethrow_exception(failure_);
    const char* given = archive_error_string(reader_.get());
    const std::string cause = lower_case(trim(given != nullptr ? given : "no reason given"));
    if (cause.find("deflation-64") != std::string::npos)
      refuse(
          "the archive uses Deflate64, as Windows does for large files, and that cannot be read here. "
          "Extract the table first, or pipe it: unzip -p FILE.zip | crosshatch ... -");
    if (cause.find("passphrase") != std::string::npos || cause.find("encrypt") != std::string::npos)
      refuse("the archive is encrypted. Extract the table first.");
    refuse("the zip archive cannot be read ({}). The file may be truncated or damaged.", cause);
  }

  Source bytes_;

  std::string member_;
  std::string input_ = std::string(1U << 16U, '\0');
  Names seen_;
  bool finished_ = false;
  std::exception_ptr failure_;
  Reader reader_{archive_read_new(), archive_read_free};
};

}  // namespace

Source unzip(Source bytes, const std::string& member) {
  return std::make_unique<ZipSource>(std::move(bytes), member);
}

Names zip_members(const Path& path) {
  Names names;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return names;
  std::string magic(2, '\0');
  if (file_source(path)->read(magic) < 2 || magic != "PK") return names;
  const Reader reader(archive_read_new(), archive_read_free);
  archive_read_support_format_zip(reader.get());
  if (archive_read_open_filename(reader.get(), path.c_str(), 1U << 16U) != ARCHIVE_OK) return names;
  for (archive_entry* entry = nullptr;;) {
    const int status = next_header(reader.get(), entry);
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) return names;
    if (could_be_table(name_of(entry))) names.push_back(name_of(entry));
  }
}

}  // namespace crosshatch::io
