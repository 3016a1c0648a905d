#include "engine/posterior/distribution.h"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include <algorithm>
#include <cmath>

namespace crosshatch {

Distribution::Distribution(Vector sample) : values_(std::move(sample)), ends_(values_.size()) {
  if (!std::is_sorted(values_.begin(), values_.end()))
    boost::sort::pdqsort_branchless(values_.begin(), values_.end());
  // Division rounds correctly, so equal fractions of different samples give equal ends.
  for (std::size_t i = 0; i < ends_.size(); ++i)
    ends_[i] = static_cast<double>(i + 1) / static_cast<double>(ends_.size());
}

/// Calls `visit(a's value, b's value, start, end)` for each stretch of probability on which both are
/// constant.
template <class Visit>
void Distribution::merge_steps(const Distribution& a, const Distribution& b, const Visit& visit) {
  double start = 0;
  for (std::size_t i = 0, j = 0; i < a.ends_.size() && j < b.ends_.size();) {
    const double end = std::min(a.ends_[i], b.ends_[j]);
    visit(a.values_[i], b.values_[j], start, end);
    start = end;
    if (a.ends_[i] == end) ++i;
    if (b.ends_[j] == end) ++j;
  }
}

double Distribution::mean() const {
  const double centre = values_[values_.size() / 2];  // values may be huge and close together
  double sum = 0;
  merge_steps(*this, *this, [&](double value, double, double start, double end) {
    sum += (value - centre) * (end - start);
  });
  return centre + sum;
}

double Distribution::sd() const {
  const double centre = mean();
  double squares = 0;
  double squared_weights = 0;
  merge_steps(*this, *this, [&](double value, double, double start, double end) {
    squares += (value - centre) * (value - centre) * (end - start);
    squared_weights += (end - start) * (end - start);
  });
  return values_.size() > 1 ? std::sqrt(squares / (1 - squared_weights)) : std::nan("");
}

// Each value stands at the start of its step, stretched so that the last stands at 1.
double Distribution::quantile(double probability) const {
  if (values_.size() == 1) return values_.front();
  const double position = probability * ends_[ends_.size() - 2];
  const std::size_t i = std::lower_bound(ends_.begin(), ends_.end(), position) - ends_.begin();
  const double start = i == 0 ? 0 : ends_[i - 1];
  return std::lerp(values_[i], values_[i + 1], (position - start) / (ends_[i] - start));
}

double Distribution::value_at(double probability) const {
  return values_[std::lower_bound(ends_.begin(), ends_.end(), probability) - ends_.begin()];
}

double w2(const Distribution& a, const Distribution& b) {
  double sum = 0;
  Distribution::merge_steps(
      a, b, [&](double x, double y, double start, double end) { sum += (x - y) * (x - y) * (end - start); });
  return std::sqrt(sum);
}

void Barycenter::add(const Distribution& input) {
  if (++count_ == 1) {
    mean_ = input;
    return;
  }
  Distribution next;
  Distribution::merge_steps(mean_, input, [&](double mean, double value, double, double end) {
    next.values_.push_back(mean + (value - mean) / count_);
    next.ends_.push_back(end);
  });
  mean_ = std::move(next);
}

}  // namespace crosshatch
