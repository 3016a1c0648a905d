// The functions that learn from the data: scale, poly, ns and bs. Each gives the values that R gives.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "engine/model/coding.h"
#include "engine/model/functions.h"

namespace crosshatch {

class Basis {
 public:
  /// Passes each value of the argument to a visitor, as often as it is called.
  using Values = std::function<void(const std::function<void(double)>&)>;
  /// Writes the columns for one value.
  using Expansion = std::function<void(double, std::span<double>)>;

  virtual ~Basis() = default;

  [[nodiscard]] virtual std::size_t columns() const = 0;
  /// Refuses values from which it cannot be made.
  [[nodiscard]] virtual Coding learn(const Values& values, const std::string& label) const = 0;
  [[nodiscard]] virtual Expansion expansion(const Coding& coding) const = 0;
};

/// Throws FormulaFault.
std::unique_ptr<Basis> basis_of(const Call& call);
std::unique_ptr<Basis> spline_of(const Call& call);

/// For a stored coding.
void require_constants(const Coding& coding, std::size_t count);

}  // namespace crosshatch
