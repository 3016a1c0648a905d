#include "io/run/spool.h"

#include "io/system/fingerprint.h"

namespace crosshatch::io {
namespace {

class FileLog final : public Log {
 public:
  FileLog(Path path, std::size_t buffer_bytes)
      : path_(std::move(path)), capacity_(buffer_bytes / sizeof(double)) {}

  void append(std::span<const double> values) override {
    if (buffer_.size() + values.size() > capacity_) flush(false);
    if (buffer_.size() + values.size() > capacity_ / 32) buffer_.reserve(capacity_);  // one move, not many
    buffer_.insert(buffer_.end(), values.begin(), values.end());
  }

  void read(std::uint64_t first, std::span<double> out) const override {
    const std::size_t from_file =
        first < written_ ? std::min<std::uint64_t>(out.size(), written_ - first) : 0;
    if (from_file > 0)
      File::open_for_update(path_).read_at(first * sizeof(double),
                                           std::as_writable_bytes(out.first(from_file)));
    if (from_file < out.size())
      std::copy_n(&buffer_[first + from_file - written_], out.size() - from_file, &out[from_file]);
  }

  /// Returns the number of values in the file.
  std::uint64_t flush(bool durable) {
    if (written_ + buffer_.size() == 0) return 0;
    File file = File::open_for_update(path_);
    file.write_at(written_ * sizeof(double), std::as_bytes(std::span(buffer_)));
    if (durable) file.sync();
    written_ += buffer_.size();
    buffer_.clear();
    return written_;
  }

  [[nodiscard]] bool has(std::uint64_t values) const {
    std::error_code error;
    const std::uint64_t bytes = std::filesystem::file_size(path_, error);
    return values == 0 || (!error && bytes >= values * sizeof(double));
  }
  void continue_from(std::uint64_t values) { written_ = values; }

 private:
  Path path_;
  std::size_t capacity_;
  LargeVector<double> buffer_;
  std::uint64_t written_ = 0;
};

/// A checkpoint is the state, the logs' two lengths, and a fingerprint of those and of the program's version.
class Spool final : public TaskStorage {
 public:
  explicit Spool(const std::string& stem)
      : path_(stem + std::string(kSpoolEndings[0])),
        draws_(stem + std::string(kSpoolEndings[1]), 1U << 19U),
        effects_(stem + std::string(kSpoolEndings[2]), kHugePageBytes * 2) {}

  Log& draws() override { return draws_; }
  Log& effects() override { return effects_; }

  void checkpoint(const std::string& state) override {
    Archive lengths;
    Lengths counts{draws_.flush(true), effects_.flush(true)};
    lengths(counts);
    std::string contents = state + lengths.bytes();
    contents += seal_of(contents);
    write_file(path_, contents, true);
  }

  /// An unusable checkpoint is ignored: the chains then start again, and make the same draws.
  std::optional<std::string> restore() override {
    if (!std::filesystem::exists(path_)) return std::nullopt;
    std::string contents = read_file(path_, SIZE_MAX);
    const std::size_t seal_size = seal_of("").size();
    if (contents.size() < sizeof(Lengths) + seal_size) return std::nullopt;
    const std::string_view sealed = std::string_view(contents).substr(0, contents.size() - seal_size);
    if (!contents.ends_with(seal_of(sealed))) return std::nullopt;
    Lengths counts{};
    Archive(std::string(sealed.substr(sealed.size() - sizeof counts)))(counts);
    if (!draws_.has(counts[0]) || !effects_.has(counts[1])) return std::nullopt;
    draws_.continue_from(counts[0]);
    effects_.continue_from(counts[1]);
    contents.resize(sealed.size() - sizeof counts);
    return contents;
  }

 private:
  using Lengths = std::array<std::uint64_t, 2>;

  static std::string seal_of(std::string_view contents) {
    Fingerprint fingerprint;
    fingerprint.add(CROSSHATCH_VERSION);
    fingerprint.add(contents);
    return fingerprint.text();
  }

  Path path_;
  FileLog draws_;
  FileLog effects_;
};

}  // namespace

std::unique_ptr<TaskStorage> open_spool(const Path& stem) { return std::make_unique<Spool>(stem); }

}  // namespace crosshatch::io
