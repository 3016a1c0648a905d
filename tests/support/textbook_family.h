// The families as textbooks give them, with none of the engine's code.
#pragma once

#include <ostream>

#include "engine/model/model.h"

namespace crosshatch::testing {

struct TextbookFamily {
  std::string name;
  std::string link;

  [[nodiscard]] bool has_counts() const { return link == "log"; }
  [[nodiscard]] ModelOptions model(const std::string& formula) const {
    return {.formula = formula, .family = name, .link = link};
  }

  /// `own` are the cutpoints, which for a binary response are {0}, or the shape.
  [[nodiscard]] double probability(int response, double predictor, const Vector& own) const;
  int draw(double predictor, const Vector& own, Random& random) const;

  friend std::ostream& operator<<(std::ostream& out, const TextbookFamily& family) {
    return out << family.name << '_' << family.link;
  }
};

std::vector<TextbookFamily> textbook_families();

}  // namespace crosshatch::testing
