// gzip, bzip2, xz and zstd, each through its own library. libarchive reads them too, but skips a checksum,
// stops without a word at a damaged second stream, and refuses large windows.
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>

#include "engine/base/errors.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

using namespace std::string_view_literals;

/// Decodes one stream. A file may hold several, one after another.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  enum Status : std::uint8_t { kGoingOn, kEnded, kDamaged };
  /// Takes what it reads off `in`, and what it writes off `out`.
  virtual Status step(std::span<char>& in, std::span<char>& out) = 0;
};

/// zlib, libbz2 and liblzma name their buffers alike.
template <class Stream, class Call>
auto with_buffers(Stream& stream, std::span<char>& in, std::span<char>& out, const Call& call) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(in.data());
  stream.avail_in = in.size();
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = out.size();
  const auto status = call();
  in = in.last(stream.avail_in);
  out = out.last(stream.avail_out);
  return status;
}

void check_allocation(bool had) {
  if (!had) throw std::bad_alloc();
}

class Gzip final : public Decoder {
 public:
  Gzip() { check_allocation(inflateInit2(&stream_, MAX_WBITS + 16) == Z_OK); }  // 16 asks for gzip's header
  ~Gzip() override { inflateEnd(&stream_); }

  Status step(std::span<char>& in, std::span<char>& out) override {
    const int status = with_buffers(stream_, in, out, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    return status == Z_STREAM_END ? kEnded : (status == Z_OK || status == Z_BUF_ERROR ? kGoingOn : kDamaged);
  }

 private:
  z_stream stream_{};
};

class Bzip2 final : public Decoder {
 public:
  Bzip2() { check_allocation(BZ2_bzDecompressInit(&stream_, 0, 0) == BZ_OK); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

  Status step(std::span<char>& in, std::span<char>& out) override {
    const int status = with_buffers(stream_, in, out, [&] { return BZ2_bzDecompress(&stream_); });
    return status == BZ_STREAM_END ? kEnded : (status == BZ_OK ? kGoingOn : kDamaged);
  }

 private:
  bz_stream stream_{};
};

class Xz final : public Decoder {
 public:
  Xz() { check_allocation(lzma_stream_decoder(&stream_, UINT64_MAX, 0) == LZMA_OK); }
  ~Xz() override { lzma_end(&stream_); }

  Status step(std::span<char>& in, std::span<char>& out) override {
    const lzma_ret status = with_buffers(stream_, in, out, [&] { return lzma_code(&stream_, LZMA_RUN); });
    check_allocation(status != LZMA_MEM_ERROR);
    return status == LZMA_STREAM_END ? kEnded
                                     : (status == LZMA_OK || status == LZMA_BUF_ERROR ? kGoingOn : kDamaged);
  }

 private:
  lzma_stream stream_{};
};

class Zstd final : public Decoder {
 public:
  Zstd() {
    check_allocation(context_ != nullptr);
    // zstd --long makes windows of up to 2 GiB, which a decoder refuses unless told otherwise.
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }

  Status step(std::span<char>& in, std::span<char>& out) override {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_, &to, &from);
    check_allocation(ZSTD_getErrorCode(status) != ZSTD_error_memory_allocation);
    in = in.subspan(from.pos);
    out = out.subspan(to.pos);
    return status == 0 ? kEnded : (ZSTD_isError(status) != 0 ? kDamaged : kGoingOn);
  }

 private:
  ZSTD_DCtx* context_ = ZSTD_createDCtx();
};

struct Format {
  std::string_view name;
  std::unique_ptr<Decoder> (*start)();
};

template <class Kind>
Format format(std::string_view name) {
  return {name, []() -> std::unique_ptr<Decoder> { return std::make_unique<Kind>(); }};
}

std::optional<Format> format_of(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return format<Gzip>("gzip");
  if (head.starts_with("\xFD\x37zXZ\0"sv)) return format<Xz>("xz");
  if (head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("\x50\x2A\x4D\x18"))
    return format<Zstd>("zstd");
  const bool bzip2 = head.size() >= 10 && head.starts_with("BZh") &&
                     (head.substr(4, 6) == "1AY&SY" || head.substr(4, 6) == "\x17rE8P\x90");
  return bzip2 ? std::optional(format<Bzip2>("bzip2")) : std::nullopt;
}

class DecompressedSource final : public ByteSource {
 public:
  DecompressedSource(Source bytes, Format kind) : bytes_(std::move(bytes)), format_(kind) {}

  std::size_t read_some(std::span<char> out) override {
    out = out.first(std::min<std::size_t>(out.size(), INT32_MAX));
    std::span<char> room = out;
    while (room.size() == out.size()) {
      if (input_.empty()) input_ = std::span(buffer_).first(bytes_->read_some(buffer_));
      const bool at_end = input_.empty();
      if (!decoder_ && at_end) return 0;
      if (!decoder_ && !start_stream()) continue;
      const Decoder::Status status = decoder_->step(input_, room);
      if (status == Decoder::kDamaged) fail("damaged");
      if (status == Decoder::kGoingOn && at_end && room.size() == out.size()) fail("truncated");
      if (status == Decoder::kEnded) decoder_.reset();
    }
    return out.size() - room.size();
  }

 private:
  /// Tapes and some servers pad a file with zeros. Zeros with data after them are a lost stream, except in
  /// xz.
  bool start_stream() {
    for (; !input_.empty() && input_.front() == '\0'; input_ = input_.subspan(1)) padded_ = true;
    if (input_.empty()) return false;
    if (padded_ && format_.name != "xz") fail("damaged");
    decoder_ = format_.start();
    return true;
  }

  [[noreturn]] void fail(std::string_view fault) const {
    refuse("the {} data are {}. Get the file again.", format_.name, fault);
  }

  Source bytes_;
  Format format_;
  std::unique_ptr<Decoder> decoder_;  // null between streams
  std::string buffer_ = std::string(1U << 16U, '\0');
  std::span<char> input_;
  bool padded_ = false;
};

}  // namespace

bool is_compressed(std::string_view head) { return format_of(head).has_value(); }

Source decompress(Source bytes, std::string_view head) {
  return std::make_unique<DecompressedSource>(std::move(bytes), format_of(head).value());
}

}  // namespace crosshatch::io
