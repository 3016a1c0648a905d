// gzip through zlib. libarchive reads it too, but does not verify its checksum.
#include <zlib.h>

#include "engine/base/errors.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

class GzipSource final : public ByteSource {
 public:
  explicit GzipSource(Source bytes) : bytes_(std::move(bytes)) {
    constexpr int kWithGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kWithGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;
  ~GzipSource() override { inflateEnd(&stream_); }

  std::size_t read_some(std::span<char> out) override {
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = static_cast<uInt>(out.size());
    while (stream_.avail_out == out.size()) {
      if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
        stream_.avail_in = static_cast<uInt>(bytes_->read_some(input_));
      }
      if (stream_.avail_in == 0 && between_members_) return 0;
      if (between_members_) inflateReset(&stream_);
      const int status = inflate(&stream_, Z_NO_FLUSH);
      between_members_ = status == Z_STREAM_END;
      if (status != Z_OK && !between_members_) {
        refuse("the gzip data are damaged ({}). Get the file again.",
               stream_.msg != nullptr ? stream_.msg : "they are truncated");
      }
    }
    return out.size() - stream_.avail_out;
  }

 private:
  Source bytes_;
  std::string input_ = std::string(1U << 16U, '\0');
  z_stream stream_{};
  bool between_members_ = false;
};

}  // namespace

Source gunzip(Source bytes) { return std::make_unique<GzipSource>(std::move(bytes)); }

}  // namespace crosshatch::io
