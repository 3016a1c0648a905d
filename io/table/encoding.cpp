// Conversions to UTF-8, through iconv.
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "engine/base/errors.h"
#include "engine/base/unicode.h"
#include "io/table/byte_source.h"

namespace crosshatch::io {
namespace {

class Converter {
 public:
  Converter(const char* from, const char* to) : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      refuse("the encoding {} is not known here. iconv -l lists the names.", in_quotes(from));
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// Appends to `out`, and removes from `in` all but an invalid or unfinished character and what follows it.
  /// Returns false at an invalid one.
  bool convert(std::string_view& in, std::string& out) {
    const std::size_t start = out.size();
    std::size_t room = 12 * in.size();  // a byte of TSCII can be four characters
    out.resize(start + room);
    char* from = const_cast<char*>(in.data());  // iconv's signature lacks the const
    char* to = out.data() + start;
    std::size_t left = in.size();
    const bool valid = iconv(handle_, &from, &left, &to, &room) != SIZE_MAX || errno == EINVAL;
    in.remove_prefix(in.size() - left);
    out.resize(out.size() - room);
    return valid;
  }

  /// Some encodings hold a letter back, in case an accent follows.
  void finish(std::string& out) {
    std::array<char, 16> held{};
    char* to = held.data();
    std::size_t room = held.size();
    iconv(handle_, nullptr, nullptr, &to, &room);
    out.append(held.data(), to);
  }

 private:
  iconv_t handle_;
};

class TranscodedSource final : public ByteSource {
 public:
  TranscodedSource(Source bytes, const std::string& encoding)
      : bytes_(std::move(bytes)), encoding_(encoding), converter_(encoding.c_str(), "UTF-8") {}

  std::size_t read_some(std::span<char> out) override {
    while (used_ == text_.size()) {
      const std::size_t kept = input_.size();
      input_.resize(kept + (1U << 16U));
      input_.resize(kept + bytes_->read(std::span(input_).subspan(kept)));
      text_.clear();
      used_ = 0;
      if (input_.empty()) {
        converter_.finish(text_);
        if (text_.empty()) return 0;
        break;
      }
      std::string_view rest = input_;
      const bool valid = input_.size() > kept && converter_.convert(rest, text_);
      line_ += std::count(text_.begin(), text_.end(), '\n');
      if (!valid)
        refuse("line {} is not valid {}. The text is damaged, truncated or in another encoding.", line_,
               encoding_);
      input_ = std::string(rest);
    }
    const std::size_t count = text_.copy(out.data(), out.size(), used_);
    used_ += count;
    return count;
  }

 private:
  Source bytes_;
  std::string encoding_;
  Converter converter_;
  std::uint64_t line_ = 1;
  std::string input_;
  std::string text_;
  std::size_t used_ = 0;
};

}  // namespace

Source transcode(Source bytes, const std::string& encoding) {
  // iconv reads //IGNORE and //TRANSLIT as permission to lose text.
  if (encoding.find('/') != std::string::npos)
    refuse("{} is not the name of an encoding.", in_quotes(encoding));
  return std::make_unique<TranscodedSource>(std::move(bytes), encoding);
}

std::string to_utf8(std::string_view text, const std::string& otherwise) {
  if (is_ascii(text)) return std::string(text);
  thread_local Converter validator("UTF-8", "UTF-16LE");
  std::string result;
  if (std::string_view rest = text; validator.convert(rest, result) && rest.empty()) return std::string(text);
  if (!otherwise.empty()) {
    Converter converter(otherwise.c_str(), "UTF-8");
    result.clear();
    if (std::string_view rest = text; converter.convert(rest, result) && rest.empty()) {
      converter.finish(result);
      return result;
    }
  }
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
