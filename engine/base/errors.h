// The failures that callers tell apart.
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "crosshatch/input_error.h"

namespace crosshatch {

/// One method broke down on one data set. Other methods and replications can go on.
class MethodError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> message, Values&&... values) {
  throw InputError(fmt::format(message, std::forward<Values>(values)...));
}

}  // namespace crosshatch
