// The failures that callers tell apart. Their messages name options as engine/base/message.h describes.
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "crosshatch/cancelled.h"
#include "crosshatch/input_error.h"

namespace crosshatch {

/// One method broke down on one data set. Other methods and replications can go on.
class MethodError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> message, Values&&... values) {
  throw InputError(fmt::format(message, std::forward<Values>(values)...));
}

}  // namespace crosshatch
