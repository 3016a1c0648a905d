#include "kernels/decimals.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/decimals.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

constexpr double kMissing = std::numeric_limits<std::int32_t>::min();
constexpr hn::CappedTag<double, 1> kSingle;

template <class Tag>
HWY_INLINE bool pack_some(Tag tag, const double* values, double divisor, std::int32_t* out) {
  const hn::Rebind<std::int32_t, Tag> integers;
  const auto value = hn::LoadU(tag, values);
  const auto known = hn::Eq(value, value);
  const auto whole = hn::Round(hn::Mul(value, hn::Set(tag, divisor)));
  hn::StoreU(hn::DemoteTo(integers, hn::IfThenElse(known, whole, hn::Set(tag, kMissing))), integers, out);
  return hn::AllFalse(tag, hn::AndNot(hn::Eq(hn::Div(whole, hn::Set(tag, divisor)), value), known));
}

bool packed_over(std::span<const double> values, double divisor, std::int32_t* out) {
  std::size_t i = 0;
  for (; i + kStep <= values.size(); i += kStep) {
    if (!pack_some(kDoubles, &values[i], divisor, out + i)) return false;
  }
  for (; i < values.size(); ++i) {
    if (!pack_some(kSingle, &values[i], divisor, out + i)) return false;
  }
  return true;
}

template <class Tag>
HWY_INLINE void unpack_some(Tag tag, const std::int32_t* packed, double divisor, double* out) {
  const auto whole = hn::PromoteTo(tag, hn::LoadU(hn::Rebind<std::int32_t, Tag>(), packed));
  hn::StoreU(hn::IfThenElse(hn::Eq(whole, hn::Set(tag, kMissing)),
                            hn::Set(tag, std::numeric_limits<double>::quiet_NaN()),
                            hn::Div(whole, hn::Set(tag, divisor))),
             tag, out);
}

void unpacked(std::span<const std::int32_t> packed, double divisor, double* out) {
  std::size_t i = 0;
  for (; i + kStep <= packed.size(); i += kStep) unpack_some(kDoubles, &packed[i], divisor, out + i);
  for (; i < packed.size(); ++i) unpack_some(kSingle, &packed[i], divisor, out + i);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(packed_over);
HWY_EXPORT(unpacked);

// If any power serves, the largest that fits does.
std::optional<double> pack_decimals(std::span<const double> values, double largest, std::int32_t* out) {
  constexpr double kLargestInteger = std::numeric_limits<std::int32_t>::max();
  constexpr double kLargestExactPower = 1e22;
  if (largest > kLargestInteger) return std::nullopt;
  double divisor = 1;
  while (divisor < kLargestExactPower && largest * divisor * 10 < kLargestInteger) divisor *= 10;
  return HWY_DYNAMIC_DISPATCH(packed_over)(values, divisor, out) ? std::optional(divisor) : std::nullopt;
}

void unpack_decimals(std::span<const std::int32_t> packed, double divisor, double* out) {
  HWY_DYNAMIC_DISPATCH(unpacked)(packed, divisor, out);
}

}  // namespace crosshatch::kernels
#endif
