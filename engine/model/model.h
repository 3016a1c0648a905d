// What the user asks to fit, and the names of what comes out.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "engine/base/text.h"
#include "engine/model/formula.h"

namespace crosshatch {

enum class Family { kGaussian, kProbit, kOrdinal };

Family parse_family(std::string_view name);
std::string family_name(Family family);

struct ModelOptions {
  std::string formula;
  Family family = Family::kGaussian;
  Names categories;                                 // of the response, lowest first; empty to find them
  std::map<std::string, std::uint64_t> min_counts;  // by grouping factor
};

/// A draw lists the coefficients, the cutpoints and the variances, in that order.
struct Parameters {
  Names coefficients;
  Names cutpoints;
  Names components;

  [[nodiscard]] std::size_t size() const {
    return coefficients.size() + cutpoints.size() + components.size();
  }
  [[nodiscard]] std::size_t first_variance() const { return coefficients.size() + cutpoints.size(); }
  /// b[x], cutpoint[1|2], sigma2[g]
  [[nodiscard]] Names names() const;
  bool operator==(const Parameters&) const = default;
};

struct NamedCount {
  std::string name;
  std::uint64_t count = 0;

  bool operator==(const NamedCount&) const = default;
};

struct DataSummary {
  std::uint64_t observations = 0;
  std::uint64_t dropped = 0;          // rows with a missing value
  std::uint64_t below_min_count = 0;  // further rows, removed with their rare levels
  std::vector<NamedCount> missing;    // by column
  std::vector<NamedCount> levels;     // by grouping factor
  Names aliased;                      // coefficients that were dropped
  std::string success;                // of a binary response: the label whose probability is modelled
};

}  // namespace crosshatch
