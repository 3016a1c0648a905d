#include "io/table/plain_record.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace crosshatch::io {
namespace {

constexpr std::uint64_t kEachByte = 0x0101010101010101;

std::uint64_t eight_bytes(const char* at) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, at, sizeof bytes);
  return bytes;
}

/// The lowest set bit, if any, is in the first byte that is below `limit`.
std::uint64_t bytes_below(std::uint64_t bytes, unsigned limit) {
  return (bytes - kEachByte * limit) & ~bytes & kEachByte * 0x80;
}

/// Appends the run of digits at `at` to `mantissa`, eight at a time and without a branch on its length.
const char* read_digits(const char* at, std::uint64_t& mantissa) {
  constexpr std::array<std::uint64_t, 9> kPowers{1,       10,        100,        1000,       10'000,
                                                 100'000, 1'000'000, 10'000'000, 100'000'000};
  while (true) {
    std::uint64_t digits = eight_bytes(at) ^ kEachByte * '0';
    const unsigned count = std::countr_zero(((digits + kEachByte * 0x76) | digits) & kEachByte * 0x80) / 8;
    digits = digits << (32 - 4 * count) << (32 - 4 * count);
    digits = (digits * 10 + (digits >> 8U)) & 0x00FF00FF00FF00FF;
    digits = (digits * 100 + (digits >> 16U)) & 0x0000FFFF0000FFFF;
    mantissa = mantissa * kPowers[count] + ((digits * 10'000 + (digits >> 32U)) & 0xFFFFFFFF);
    at += count;
    if (count < 8) return at;
  }
}

/// The general reading of a number, for `read_plain_number`.
const char* read_long_number(const char* start, const char* end, double& value) {
  std::array<char, 48> copy{};
  while ((*end >= '0' && *end <= '9') || *end == 'e' || *end == 'E' || *end == '-' || *end == '+') ++end;
  if (end - start > static_cast<std::ptrdiff_t>(copy.size())) return nullptr;
  char* copy_end = std::replace_copy(start, end, copy.data(), ',', '.');
  value = parse_double({copy.data(), copy_end}).value_or(HUGE_VAL);
  return std::isfinite(value) ? end : nullptr;
}

/// Returns the end of the number, or null if there is none. A mantissa of 15 digits and its power of ten are
/// both exact, so their quotient is correctly rounded (Clinger 1990).
inline const char* read_plain_number(const char* start, char mark, double& value, bool& saw_mark) {
  constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = *start == '-';
  const char* first = start + (negative ? 1 : 0);
  std::uint64_t mantissa = 0;
  const char* at = first;
  for (; *at >= '0' && *at <= '9'; ++at) mantissa = 10 * mantissa + (*at - '0');
  const std::ptrdiff_t whole = at - first;
  std::ptrdiff_t decimals = 0;
  if (whole == 0) return nullptr;
  if (*at == mark && mark != FieldTarget::kNoMark) {
    const char* fraction = at + 1;
    at = read_digits(fraction, mantissa);
    decimals = at - fraction;
    saw_mark = true;
  }
  if (whole + decimals > 15 || (*at | 0x20) == 'e') return read_long_number(start, at, value);
  const double size = static_cast<double>(static_cast<std::int64_t>(mantissa)) / kPowers[decimals];
  value = std::bit_cast<double>(std::bit_cast<std::uint64_t>(size) | std::uint64_t{negative} << 63U);
  return at;
}

/// The first control character, quote or `stop` from `at` on.
const char* find_stop(const char* at, char stop) {
  for (;; at += 8) {
    const std::uint64_t bytes = eight_bytes(at);
    const std::uint64_t found = bytes_below(bytes ^ kEachByte * static_cast<unsigned char>(stop), 1) |
                                bytes_below(bytes, ' ') | bytes_below(bytes ^ kEachByte * '"', 1);
    if (found != 0) return at + std::countr_zero(found) / 8;
  }
}

const char* parse_plain_field(const char* at, const Dialect& dialect, const FieldTarget& target,
                              std::size_t row) {
  const bool quoted = *at == '"';
  if (quoted && dialect.quoting == Quoting::kNone) return nullptr;
  if (quoted) ++at;
  const char* end = nullptr;
  if (target.numbers != nullptr) {
    end = parse_plain_number(at, target, row);
    if (end == nullptr) return nullptr;
  } else {
    end = find_stop(at, quoted ? '\\' : dialect.separator.front());
  }
  if (target.texts != nullptr) {
    if (end == at) return nullptr;
    target.texts->set(row, {at, end});
  }
  if (!quoted) return end;
  return *end == '"' ? end + 1 : nullptr;
}

}  // namespace

const char* parse_plain_number(const char* at, const FieldTarget& target, std::size_t row) {
  return read_plain_number(at, target.mark, target.numbers[row], *target.saw_point);
}

const char* parse_plain_record(const char* at, const Dialect& dialect, std::span<const FieldTarget> targets,
                               std::size_t row) {
  const char separator = dialect.separator.front();
  const std::size_t separator_size = dialect.separator.size();
  while (*at == ' ') ++at;
  if (*at == '#') return nullptr;
  for (const FieldTarget& target : targets) {
    while (*at == ' ') ++at;
    if (separator == ' ' && static_cast<unsigned char>(*at) < ' ') return nullptr;
    at = parse_plain_field(at, dialect, target, row);
    if (at == nullptr) return nullptr;
    if (&target == &targets.back()) break;
    if (*at != separator) return nullptr;
    if (separator_size > 1 && std::strncmp(at, dialect.separator.c_str(), separator_size) != 0)
      return nullptr;
    at += separator_size;
  }
  while (*at == ' ' || (*at == separator && separator_size == 1)) ++at;
  if (*at != '\n' && *at != '\r') return nullptr;
  return at + (at[0] == '\r' && at[1] == '\n' ? 2 : 1);
}

}  // namespace crosshatch::io
