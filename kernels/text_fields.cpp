#include "kernels/text_fields.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/text_fields.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

constexpr double kNotPlain = std::numeric_limits<double>::quiet_NaN();

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

BreakCounts breaks_of(std::string_view /*text*/, char /*separator*/, std::uint16_t* /*starts*/) { return {}; }

bool decimals_of(const FieldColumn& fields, char /*mark*/, double* out) {
  std::fill_n(out, fields.count, kNotPlain);
  return false;
}

#else

// Each 64-bit word holds one field, with its first byte lowest.
using Words = hn::Rebind<std::uint64_t, Doubles>;
using Word = hn::Vec<Words>;
constexpr Words kWords;
constexpr hn::Repartition<std::uint8_t, Words> kBytes;

constexpr std::uint64_t kTopBit = std::uint64_t{1} << 63U;

/// A bit for each of 64 bytes, set where `wanted` says so.
template <class Test>
HWY_INLINE std::uint64_t bits_of(const char* text, const Test& wanted) {
  std::uint64_t bits = 0;
#pragma GCC unroll 4
  for (std::size_t at = 0; at < 64; at += hn::MaxLanes(kBytes)) {
    std::uint64_t found = 0;
    hn::StoreMaskBits(kBytes, wanted(hn::LoadU(kBytes, reinterpret_cast<const std::uint8_t*>(text + at))),
                      reinterpret_cast<std::uint8_t*>(&found));
    bits |= found << at;
  }
  return bits;
}

BreakCounts breaks_of(std::string_view text, char separator, std::uint16_t* starts) {
  const auto is_separator = [separator](auto bytes) HWY_ATTR {
    return hn::Eq(bytes, hn::Set(kBytes, static_cast<std::uint8_t>(separator)));
  };
  const auto is_other_break = [](auto bytes) HWY_ATTR {
    const auto controls = hn::Eq(hn::And(bytes, hn::Set(kBytes, 0xE0)), hn::Zero(kBytes));
    return hn::Or(controls,
                  hn::Or(hn::Eq(bytes, hn::Set(kBytes, '"')), hn::Eq(bytes, hn::Set(kBytes, '\\'))));
  };
  std::uint16_t* end = starts;
  std::size_t separators = 0;
  for (std::size_t first = 0; first < text.size(); first += 64) {
    const std::uint64_t separating = bits_of(&text[first], is_separator);
    std::uint64_t bits = separating | bits_of(&text[first], is_other_break);
    if (text.size() - first < 64) bits &= (std::uint64_t{1} << (text.size() - first)) - 1;
    separators += std::popcount(separating & bits);
    std::uint16_t* out = end;
    // Eight at a time, whether or not there are so many, keeps the branch predictable.
    for (end += std::popcount(bits); out < end; out += 8) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < 8; ++k, bits &= bits - 1)
        out[k] = static_cast<std::uint16_t>(first + 1 + std::countr_zero(bits | kTopBit));
    }
  }
  return {static_cast<std::size_t>(end - starts), separators};
}

HWY_INLINE Word in_each_byte(char c) {
  return hn::BitCast(kWords, hn::Set(kBytes, static_cast<std::uint8_t>(c)));
}

/// Joins neighbours into two digits, then four, then eight.
HWY_INLINE Vector value_of(Word digits) {
  constexpr hn::Repartition<std::uint16_t, Words> kPairs;
  constexpr hn::Repartition<std::uint32_t, Words> kFours;
  const auto pairs = hn::ShiftRight<8>(hn::Mul(hn::BitCast(kPairs, digits), hn::Set(kPairs, 10 * 0x100 + 1)));
  const auto fours =
      hn::ShiftRight<16>(hn::Mul(hn::BitCast(kFours, pairs), hn::Set(kFours, 100 * 0x10000 + 1)));
  const Word eights =
      hn::Add(hn::MulEven(fours, hn::Set(kFours, 10'000)), hn::ShiftRight<32>(hn::BitCast(kWords, fours)));
  const Vector whole = hn::Set(kDoubles, 0x1p52);  // whose last bits count units
  return hn::Sub(hn::Or(hn::BitCast(kDoubles, eights), whole), whole);
}

/// Each size is in bytes, and has the number's sign in its top bit. Both the digits and their power of ten
/// are exact, so their quotient is correctly rounded (Clinger 1990).
HWY_INLINE Vector number_of(Word text, Word size, char mark, Word& marked) {
  const Word zero = hn::Zero(kWords);
  const Word one = hn::Set(kWords, 1);
  const Word gap = hn::Sub(hn::Set(kWords, 64), hn::ShiftLeft<3>(size));  // in bits
  const Word shift = hn::And(gap, hn::Set(kWords, 63));
  const Word aligned = hn::Shl(hn::Xor(text, in_each_byte('0')), shift);
  const Word marks = hn::BitCast(
      kWords,
      hn::VecFromMask(kBytes, hn::Eq(hn::BitCast(kBytes, aligned),
                                     hn::BitCast(kBytes, in_each_byte(static_cast<char>(mark ^ '0'))))));
  const Word at_mark = hn::And(marks, hn::Sub(zero, marks));
  // The digits before the mark move up into its place.
  const Word moving = hn::IfThenZeroElse(hn::Eq(marks, zero), hn::Sub(hn::ShiftLeft<8>(at_mark), one));
  const Word digits = hn::Or(hn::And(moving, hn::ShiftLeft<8>(aligned)), hn::AndNot(moving, aligned));

  const Word ends = hn::Or(hn::Shl(one, shift), hn::Set(kWords, std::uint64_t{1} << 56U));
  const Word others = hn::BitCast(kWords, hn::SaturatedSub(hn::BitCast(kBytes, digits), hn::Set(kBytes, 9)));
  const auto plain = hn::Eq(hn::Or3(hn::Xor(gap, shift), hn::And(at_mark, ends), others), zero);
  marked = hn::Or(marked, hn::IfThenElseZero(plain, marks));
  const Vector number = hn::Div(value_of(digits), hn::Max(value_of(at_mark), hn::Set(kDoubles, 1)));
  return hn::IfThenElse(hn::RebindMask(kDoubles, plain),
                        hn::CopySignToAbs(number, hn::BitCast(kDoubles, size)), hn::Set(kDoubles, kNotPlain));
}

bool decimals_of(const FieldColumn& column, char mark, double* out) {
  constexpr std::size_t kBatch = 128;
  const FieldColumn fields = column;
  HWY_ALIGN std::uint64_t texts[kBatch];
  HWY_ALIGN std::uint64_t sizes[kBatch];
  Word marked = hn::Zero(kWords);
  for (std::size_t first = 0; first < fields.count; first += kBatch) {
    const std::size_t count = std::min(kBatch, fields.count - first);
    for (std::size_t i = 0; i < count; ++i) {
      const std::string_view field = fields[first + i];
      const std::uint64_t minus = *field.data() == '-' ? 1 : 0;
      std::memcpy(&texts[i], field.data() + minus, sizeof texts[i]);
      sizes[i] = field.size() + minus * (kTopBit - 1);
    }
    for (std::size_t i = count; i % kStep != 0; ++i) texts[i] = sizes[i] = 0;
    for (std::size_t i = 0; i < count; i += kStep)
      hn::StoreU(number_of(hn::Load(kWords, texts + i), hn::Load(kWords, sizes + i), mark, marked), kDoubles,
                 out + first + i);
  }
  return !hn::AllTrue(kWords, hn::Eq(marked, hn::Zero(kWords)));
}

#endif

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(breaks_of);
HWY_EXPORT(decimals_of);

BreakCounts find_breaks(std::string_view text, char separator, std::uint16_t* starts) {
  return HWY_DYNAMIC_DISPATCH(breaks_of)(text, separator, starts);
}

bool read_decimals(const FieldColumn& fields, char mark, double* out) {
  return HWY_DYNAMIC_DISPATCH(decimals_of)(fields, mark, out);
}

}  // namespace crosshatch::kernels
#endif
