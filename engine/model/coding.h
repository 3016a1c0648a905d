// What the fitted data fixed about a formula's variables, and about the calls inside them.
#pragma once

#include <map>
#include <string>

#include "engine/base/matrix.h"
#include "engine/base/text.h"

namespace crosshatch {

struct Coding {
  Names categories;  // empty for numbers
  double centre = 0;
  double spread = 1;
  bool logical = false;  // 0 and 1, which enter a term as a factor's categories would
  Vector constants;      // a spline's knots, or the recurrence of orthogonal polynomials

  bool operator==(const Coding&) const = default;
};

/// By label.
using Codings = std::map<std::string, Coding>;

/// Whatever has no entry is plain numbers.
inline const Coding& coding_of(const Codings& codings, const std::string& label) {
  static const Coding plain;
  const auto found = codings.find(label);
  return found == codings.end() ? plain : found->second;
}

}  // namespace crosshatch
