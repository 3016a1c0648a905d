#include "tests/support/textbook_family.h"

#include <cmath>
#include <numbers>

namespace crosshatch::testing {

double TextbookFamily::probability(int response, double predictor, const Vector& own) const {
  if (has_counts()) {
    const double mean = std::exp(predictor);
    double value = own.empty() ? std::exp(-mean) : std::exp(-own[0] * std::log1p(mean / own[0]));
    for (int k = 0; k < response; ++k)
      value *= mean / (k + 1) * (own.empty() ? 1 : (own[0] + k) / (own[0] + mean));
    return value;
  }
  const auto up_to = [&](int k) -> double {
    if (k < 0 || k == std::ssize(own)) return k < 0 ? 0 : 1;
    return link == "logit" ? 1 / (1 + std::exp(predictor - own[k]))
                           : std::erfc((predictor - own[k]) / std::numbers::sqrt2) / 2;
  };
  return up_to(response) - up_to(response - 1);
}

int TextbookFamily::draw(double predictor, const Vector& own, Random& random) const {
  if (!has_counts()) {
    int response = 0;
    for (double rest = random.uniform(); response < std::ssize(own); ++response) {
      rest -= probability(response, predictor, own);
      if (rest < 0) break;
    }
    return response;
  }
  // The arrivals of a Poisson process, in strides while many are left (Ahrens and Dieter 1974).
  double time = std::exp(predictor) * (own.empty() ? 1 : random.gamma(own[0]) / own[0]);
  int count = 0;
  while (true) {
    const int stride = std::max(1, static_cast<int>(time - 10 * std::sqrt(time)));
    time -= random.gamma(stride);
    if (time < 0) return count;
    count += stride;
  }
}

std::vector<TextbookFamily> textbook_families() {
  return {{"binomial", "logit"}, {"binomial", "probit"}, {"ordinal", "logit"},
          {"ordinal", "probit"}, {"poisson", "log"},     {"negbinomial", "log"}};
}

}  // namespace crosshatch::testing
