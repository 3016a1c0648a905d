// What the labels of a text column mean, and when two of them mean the same.
#pragma once

#include <optional>

#include "engine/base/text.h"

namespace crosshatch {

/// One spelling for each number or truth value. Labels that could be IDs (007, or more digits than a double
/// holds) keep their own.
std::string usual_spelling(const std::string& label);

/// For each label, its index in `known`, or kMissingCode. Failing an exact match, another Unicode form will
/// do, and with `by_value` another spelling of a number, also in each part of a label such as 7:12.
std::vector<std::uint32_t> match_labels(const Names& labels, const Names& known, bool by_value);

/// Labels that differ only in case or in how a number is written, such as 7, 007 and 7.0.
struct LookAlikes {
  std::uint64_t count = 0;  // of labels that resemble an earlier one
  std::string first;
  std::string second;
};

/// Counts only labels from position `from` on.
LookAlikes find_look_alikes(const Names& labels, std::size_t from = 0);

/// A label such as 1.23457E+15, which is what a spreadsheet leaves of a long ID.
std::optional<std::string> find_rounded_id(const Names& labels);

/// "dates", "times", "percentages" or "amounts of money" if most labels are such; otherwise empty.
std::string quantity_in(const Names& labels);

}  // namespace crosshatch
