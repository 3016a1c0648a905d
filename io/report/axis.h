// Maps values to pixels along one axis, and chooses round ticks.
#pragma once

#include "engine/base/matrix.h"
#include "engine/base/text.h"

namespace crosshatch::io {

class Axis {
 public:
  /// Covers `values`, with a margin except at an end that is zero. A logarithmic axis ignores values that are
  /// not positive.
  Axis(const Vector& values, bool logarithmic, double least_step = 0);

  void place(double from_pixel, double to_pixel);
  [[nodiscard]] double pixel(double value) const;
  [[nodiscard]] bool shows(double value) const;

  [[nodiscard]] const Vector& ticks() const { return ticks_; }
  [[nodiscard]] const Names& labels() const { return labels_; }
  [[nodiscard]] std::size_t longest_label() const;

 private:
  void choose_linear_ticks(double least_step);
  void choose_log_ticks();

  bool logarithmic_;
  double low_;
  double high_;
  double from_pixel_ = 0;
  double to_pixel_ = 1;
  Vector ticks_;
  Names labels_;
};

}  // namespace crosshatch::io
