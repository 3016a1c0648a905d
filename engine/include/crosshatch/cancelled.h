// The exception for work that was stopped on request.
#pragma once

#include <stdexcept>

#include "crosshatch/input_error.h"

namespace crosshatch {

class CROSSHATCH_API Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

}  // namespace crosshatch
