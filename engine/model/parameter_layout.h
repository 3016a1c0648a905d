// The named blocks of a draw. Files, tables and charts follow the layout, so a new kind of parameter needs
// only its entry here and a method that draws it.
#pragma once

#include <array>

#include "engine/base/text.h"

namespace crosshatch {

struct ParameterKind {
  std::string_view name;       // of its array, and before the bracket in its parameters' names
  std::string_view dimension;  // of its array
  bool positive;
  bool single = false;  // then its parameter has no bracket

  bool operator==(const ParameterKind&) const = default;
};

inline constexpr ParameterKind kCoefficients{"b", "coefficient", false};
inline constexpr ParameterKind kCutpoints{"cutpoint", "threshold", false};
inline constexpr ParameterKind kVariances{"sigma2", "component", true};
inline constexpr ParameterKind kCorrelations{"cor", "pair", false};
inline constexpr ParameterKind kShape{"shape", "dispersion", true, true};
/// In the order in which a draw lists them.
inline constexpr std::array kParameterKinds{kCoefficients, kCutpoints, kVariances, kCorrelations, kShape};

struct ParameterBlock {
  ParameterKind kind;
  Names labels;
  std::size_t first = 0;  // in a draw

  [[nodiscard]] std::size_t size() const { return labels.size(); }
  [[nodiscard]] std::size_t end() const { return first + size(); }
  bool operator==(const ParameterBlock&) const = default;
};

class ParameterLayout {
 public:
  ParameterLayout();

  void add(const ParameterKind& kind, const Names& labels);

  /// It may be empty.
  const ParameterBlock& operator[](const ParameterKind& kind) const;
  /// Those that have any members.
  [[nodiscard]] std::vector<ParameterBlock> blocks() const;
  [[nodiscard]] const ParameterBlock& block_of(std::size_t parameter) const;
  [[nodiscard]] std::size_t size() const { return blocks_.back().end(); }
  /// b[x], cutpoint[1|2], sigma2[g], cor[(Intercept),x|g], shape
  [[nodiscard]] Names names() const;

  bool operator==(const ParameterLayout&) const = default;

 private:
  std::vector<ParameterBlock> blocks_;
};

}  // namespace crosshatch
