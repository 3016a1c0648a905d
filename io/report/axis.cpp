#include "io/report/axis.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crosshatch::io {

Axis::Axis(const Vector& values, bool logarithmic, double least_step)
    : logarithmic_(logarithmic), low_(HUGE_VAL), high_(-HUGE_VAL) {
  for (const double value : values) {
    if (!shows(value)) continue;
    low_ = std::min(low_, logarithmic ? std::log10(value) : value);
    high_ = std::max(high_, logarithmic ? std::log10(value) : value);
  }
  if (low_ > high_) low_ = high_ = 0;
  const double size = std::max(std::abs(low_), std::abs(high_));
  const double margin = high_ - low_ > 1e-14 * size ? 0.04 * (high_ - low_) : (size > 0 ? 0.05 * size : 1);
  if (logarithmic || low_ != 0) low_ -= margin;
  high_ += margin;
  if (logarithmic) {
    choose_log_ticks();
  } else {
    choose_linear_ticks(least_step);
  }
}

void Axis::choose_linear_ticks(double least_step) {
  const double rough = std::max((high_ - low_) / 7, least_step);
  const int place = static_cast<int>(std::floor(std::log10(rough)));
  const double unit = std::pow(10.0, place);
  const double multiple = rough <= unit ? 1 : (rough <= 2 * unit ? 2 : (rough <= 5 * unit ? 5 : 10));
  const int last_place = multiple == 10 ? place + 1 : place;
  const int digits =
      static_cast<int>(std::floor(std::log10(std::max(std::abs(low_), std::abs(high_))))) - last_place;
  const double first = std::ceil(low_ / (multiple * unit));
  for (int k = 0; k < 12 && (first + k) * multiple * unit <= high_; ++k) {
    const double tick = (first + k) * multiple * unit;
    ticks_.push_back(tick);
    const bool plain = (last_place >= -6 && last_place <= 5) || tick == 0;
    labels_.push_back(plain ? fmt::format("{:.{}f}", tick, last_place < -6 ? 0 : std::max(0, -last_place))
                            : fmt::format("{:.{}e}", tick, std::max(0, digits)));
  }
}

void Axis::choose_log_ticks() {
  const Vector multiples =
      high_ - low_ > 2 ? Vector{1} : (high_ - low_ > 1.2 ? Vector{1, 3} : Vector{1, 2, 5});
  const int stride = static_cast<int>((high_ - low_) / 5) + 1;
  for (int place = static_cast<int>(std::floor(low_)); place <= high_; place += stride) {
    for (const double multiple : multiples) {
      const double position = place + std::log10(multiple);
      if (position < low_ || position > high_) continue;
      ticks_.push_back(multiple * std::pow(10.0, place));
      labels_.push_back(fmt::format("{:g}", ticks_.back()));
    }
  }
  if (ticks_.size() >= 2) return;
  ticks_ = {std::pow(10.0, std::lerp(low_, high_, 0.15)), std::pow(10.0, std::lerp(low_, high_, 0.85))};
  labels_ = {fmt::format("{:.3g}", ticks_[0]), fmt::format("{:.3g}", ticks_[1])};
}

void Axis::place(double from_pixel, double to_pixel) {
  from_pixel_ = from_pixel;
  to_pixel_ = to_pixel;
}

double Axis::pixel(double value) const {
  return std::lerp(from_pixel_, to_pixel_,
                   ((logarithmic_ ? std::log10(value) : value) - low_) / (high_ - low_));
}

bool Axis::shows(double value) const { return std::isfinite(value) && (!logarithmic_ || value > 0); }

std::size_t Axis::longest_label() const {
  std::size_t longest = 0;
  for (const std::string& label : labels_) longest = std::max(longest, label.size());
  return longest;
}

}  // namespace crosshatch::io
