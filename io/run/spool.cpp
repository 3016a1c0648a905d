#include "io/run/spool.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/base/archive.h"
#include "engine/base/memory.h"
#include "io/system/fingerprint.h"

namespace crosshatch::io {
namespace {

/// Raise this whenever a task's saved state or its logs change, in form or in meaning. Checkpoints of another
/// layout are then ignored.
constexpr int kCheckpointLayout = 7;

/// How far a log had got.
struct LogMark {
  std::uint64_t values;
  std::array<char, kFingerprintSize> fingerprint;
};

template <class Number>
class FileLog final : public Log<Number> {
 public:
  FileLog(Path path, std::size_t buffer_bytes)
      : path_(std::move(path)), capacity_(buffer_bytes / sizeof(Number)) {}

  void append(std::span<const Number> values) override {
    if (buffer_.size() + values.size() > capacity_) flush(false);
    const std::size_t size = buffer_.size() + values.size();
    if (size > capacity_ / 256) buffer_.reserve(capacity_);  // one move, not many
    buffer_.resize(size);
    std::ranges::copy(values, buffer_.end() - values.size());
  }

  [[nodiscard]] std::uint64_t size() const override { return written_ + buffer_.size(); }

  void read(std::uint64_t first, std::span<Number> out) const override {
    const std::size_t from_file =
        first < written_ ? std::min<std::uint64_t>(out.size(), written_ - first) : 0;
    if (from_file > 0) {
      if (!verified_ && fingerprint_of_file(written_).text() != fingerprint_.text()) {
        throw std::runtime_error(fmt::format(
            "'{}' was damaged while the run went on. resume makes its draws again.", path_.string()));
      }
      verified_ = true;
      File::open_for_update(path_).read_at(first * sizeof(Number),
                                           std::as_writable_bytes(out.first(from_file)));
    }
    if (from_file < out.size())
      std::copy_n(&buffer_[first + from_file - written_], out.size() - from_file, &out[from_file]);
  }

  /// Puts everything on the disk.
  LogMark mark() {
    flush(true);
    LogMark mark{.values = written_};
    fingerprint_.text().copy(mark.fingerprint.data(), kFingerprintSize);
    return mark;
  }

  /// Goes back to a mark, if the file is as it was then.
  bool continue_from(const LogMark& mark) {
    std::error_code absent;
    const std::uint64_t bytes = std::filesystem::file_size(path_, absent);
    if ((absent ? 0 : bytes) < mark.values * sizeof(Number)) return false;
    written_ = mark.values;
    fingerprint_ = fingerprint_of_file(written_);
    return fingerprint_.text() == std::string_view(mark.fingerprint.data(), kFingerprintSize);
  }

  void start_again() {
    written_ = 0;
    fingerprint_ = {};
  }

 private:
  void flush(bool durable) {
    if (written_ + buffer_.size() == 0) return;
    File file = File::open_for_update(path_);
    file.write_at(written_ * sizeof(Number), std::as_bytes(std::span(buffer_)));
    if (durable) file.sync();
    file.close();
    fingerprint_.add({reinterpret_cast<const char*>(buffer_.data()), buffer_.size() * sizeof(Number)});
    written_ += buffer_.size();
    buffer_.clear();
    verified_ = false;
  }

  [[nodiscard]] Fingerprint fingerprint_of_file(std::uint64_t values) const {
    Fingerprint fingerprint;
    if (values > 0) fingerprint.add(File::open_for_update(path_), values * sizeof(Number));
    return fingerprint;
  }

  Path path_;
  std::size_t capacity_;
  LargeVector<Number> buffer_;
  std::uint64_t written_ = 0;
  Fingerprint fingerprint_;        // of what has been written
  mutable bool verified_ = false;  // the file has been compared with that since it last grew
};

/// A checkpoint is the state, the logs' marks, and a fingerprint of those and of the layout's number.
class Spool final : public TaskStorage {
 public:
  explicit Spool(const std::string& stem)
      : path_(stem + std::string(kSpoolEndings[0])),
        draws_(stem + std::string(kSpoolEndings[1]), 1U << 19U),
        effects_(stem + std::string(kSpoolEndings[2]), 16 * kHugePageBytes) {}

  Log<double>& draws() override { return draws_; }
  Log<float>& effects() override { return effects_; }

  void checkpoint(const std::string& state) override {
    Archive saved;
    Marks marks{draws_.mark(), effects_.mark()};
    saved(marks);
    const std::string trailer = saved.bytes() + seal_of({state, saved.bytes()});
    write_file(path_, {state, trailer}, true);
  }

  /// An unusable checkpoint is ignored: the chains then start again, and make the same draws.
  std::optional<std::string> restore() override {
    if (!std::filesystem::exists(path_)) return std::nullopt;
    std::string contents = read_file(path_, SIZE_MAX);
    if (contents.size() < sizeof(Marks) + kFingerprintSize) return std::nullopt;
    const std::string_view sealed = std::string_view(contents).substr(0, contents.size() - kFingerprintSize);
    if (!contents.ends_with(seal_of({sealed}))) return std::nullopt;
    Marks marks{};
    Archive(std::string(sealed.substr(sealed.size() - sizeof marks)))(marks);
    if (!draws_.continue_from(marks[0]) || !effects_.continue_from(marks[1])) {
      draws_.start_again();
      effects_.start_again();
      return std::nullopt;
    }
    contents.resize(sealed.size() - sizeof marks);
    return contents;
  }

 private:
  using Marks = std::array<LogMark, 2>;

  static std::string seal_of(std::initializer_list<std::string_view> parts) {
    Fingerprint fingerprint;
    fingerprint.add(fmt::format("checkpoint layout {}", kCheckpointLayout));
    for (const std::string_view part : parts) fingerprint.add(part);
    return fingerprint.text();
  }

  Path path_;
  FileLog<double> draws_;
  FileLog<float> effects_;
};

}  // namespace

std::unique_ptr<TaskStorage> open_spool(const Path& stem) { return std::make_unique<Spool>(stem); }

}  // namespace crosshatch::io
