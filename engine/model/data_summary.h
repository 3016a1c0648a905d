// What a fit says of the rows that it used.
#pragma once

#include "engine/base/text.h"

namespace crosshatch {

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
  Names warnings;
};

}  // namespace crosshatch
