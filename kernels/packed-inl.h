// One item of `PackedLanes` in registers.
#if defined(CROSSHATCH_KERNELS_PACKED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CROSSHATCH_KERNELS_PACKED_INL_H
#undef CROSSHATCH_KERNELS_PACKED_INL_H
#else
#define CROSSHATCH_KERNELS_PACKED_INL_H
#endif

#include "kernels/row_products.h"
#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

template <class T>
using Row = Pack<T, kLanes>;

/// `PackedLanes` whose precision is known.
template <class T>
class Items {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): one call can then serve either precision.
  HWY_INLINE Items(PackedLanes array) : data_(array.as<T>()) {}

  HWY_INLINE Row<T> operator[](std::size_t index) const { return load<Row<T>>(data_ + index * kLanes); }
  HWY_INLINE void set(std::size_t index, const Row<T>& value) const { store(value, data_ + index * kLanes); }
  HWY_INLINE void add(std::size_t index, const Row<T>& value) const { set(index, (*this)[index] + value); }

 private:
  T* data_;
};

template <class T>
HWY_INLINE Row<T> entry(const RowColumns& columns, std::size_t row, std::size_t column) {
  return splat<Row<T>>(columns.values[row * columns.stride + column]);
}

HWY_INLINE Wide widen(const Row<double>& x) { return x; }
HWY_INLINE Wide widen(const Row<float>& x) {
  HWY_ALIGN float values[kLanes];
  store(x, values);
  return promote(values);
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
