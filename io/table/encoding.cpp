// Conversions to UTF-8, through iconv.
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "engine/base/errors.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

class Converter {
 public:
  Converter(const char* from, const char* to) : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw std::runtime_error(fmt::format("this system cannot convert text from {}", from));
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// Appends to `out`, and removes from `in` all but an invalid or unfinished character and what follows it.
  /// Returns false at an invalid one.
  bool convert(std::string_view& in, std::string& out) {
    const std::size_t start = out.size();
    std::size_t room = 4 * in.size();
    out.resize(start + room);
    char* from = const_cast<char*>(in.data());  // iconv's signature lacks the const
    char* to = out.data() + start;
    std::size_t left = in.size();
    const bool valid = iconv(handle_, &from, &left, &to, &room) != SIZE_MAX || errno == EINVAL;
    in.remove_prefix(in.size() - left);
    out.resize(out.size() - room);
    return valid;
  }

 private:
  iconv_t handle_;
};

class Utf16Source final : public ByteSource {
 public:
  Utf16Source(Source bytes, bool big_endian)
      : bytes_(std::move(bytes)), converter_(big_endian ? "UTF-16BE" : "UTF-16LE", "UTF-8") {}

  std::size_t read_some(std::span<char> out) override {
    while (used_ == text_.size()) {
      const std::size_t kept = input_.size();
      input_.resize(kept + (1U << 16U));
      input_.resize(kept + bytes_->read(std::span(input_).subspan(kept)));
      if (input_.empty()) return 0;
      text_.clear();
      used_ = 0;
      std::string_view rest = input_;
      if (input_.size() == kept || !converter_.convert(rest, text_))
        refuse("the UTF-16 text is damaged or truncated.");
      input_ = std::string(rest);
    }
    const std::size_t count = text_.copy(out.data(), out.size(), used_);
    used_ += count;
    return count;
  }

 private:
  Source bytes_;
  Converter converter_;
  std::string input_;
  std::string text_;
  std::size_t used_ = 0;
};

}  // namespace

Source from_utf16(Source bytes, bool big_endian) {
  return std::make_unique<Utf16Source>(std::move(bytes), big_endian);
}

std::string to_utf8(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; })) return std::string(text);
  thread_local Converter validator("UTF-8", "UTF-16LE");
  std::string result;
  if (std::string_view rest = text; validator.convert(rest, result) && rest.empty()) return std::string(text);
  thread_local Converter legacy("WINDOWS-1252", "UTF-8");
  result.clear();
  while (!legacy.convert(text, result)) {
    // Five bytes have no character in Windows-1252, and keep their Latin-1 meaning.
    result += {'\xC2', text.front()};
    text.remove_prefix(1);
  }
  return result;
}

}  // namespace crosshatch::io
