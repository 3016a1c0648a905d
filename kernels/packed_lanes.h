// An array with eight numbers for each item, which are floats unless the data need doubles.
#pragma once

#include <cstddef>

#include "kernels/lanes.h"

namespace crosshatch::kernels {

struct PackedLanes {
  void* data = nullptr;
  bool doubles = false;

  template <class T>
  [[nodiscard]] T* as() const {
    return static_cast<T*>(data);
  }
  /// From that item on.
  PackedLanes operator+(std::size_t item) const {
    return {as<std::byte>() + item * kLanes * (doubles ? sizeof(double) : sizeof(float)), doubles};
  }
};

}  // namespace crosshatch::kernels
