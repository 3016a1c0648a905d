// The exception for a table, formula or option that cannot be used.
#pragma once

#include <stdexcept>

#define CROSSHATCH_API __attribute__((visibility("default")))

namespace crosshatch {

/// The message names the cause and, where there is one, the remedy.
class CROSSHATCH_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace crosshatch
