#include "engine/model/basis.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/base/errors.h"

namespace crosshatch {
namespace {

class Scale final : public Basis {
 public:
  explicit Scale(const Call& call) : centre_(setting(call, "center", 0)), spread_(setting(call, "scale", 1)) {
    if (spread_ == 0) call.fail("the scale cannot be 0");
  }

  [[nodiscard]] std::size_t columns() const override { return 1; }

  [[nodiscard]] Coding learn(const Values& values, const std::string& label) const override {
    double count = 0;
    double mean = 0;
    double squares = 0;
    values([&](double value) {
      const double change = value - mean;
      mean += change / ++count;
      squares += change * (value - mean);
    });
    const double centre = centre_.value_or(mean);
    squares += count * (mean - centre) * (mean - centre);
    if (squares == 0 && !spread_) refuse("{} cannot be computed, because the column is constant.", label);
    return {.centre = centre, .spread = spread_.value_or(std::sqrt(squares / (count - 1)))};
  }

  [[nodiscard]] Expansion expansion(const Coding& coding) const override {
    return [centre = coding.centre, spread = coding.spread](double x, std::span<double> out) {
      out[0] = (x - centre) / spread;
    };
  }

 private:
  /// A number, or FALSE for the one that changes nothing. With TRUE the data decide.
  static std::optional<double> setting(const Call& call, std::string_view parameter, double neutral) {
    const Names given = call.labels(parameter);
    if (given.size() == 1 && to_number(given.front())) return call.numbers(parameter).front();
    return call.truth(parameter, true) ? std::nullopt : std::optional(neutral);
  }

  std::optional<double> centre_;
  std::optional<double> spread_;
};

/// p₀ is constant, and p_{k+1} = ((x − a_k) p_k − b_k p_{k−1}) / b_{k+1}. The constants are 1/p₀, a₀, b₁, a₁,
/// b₂ and so on.
class Polynomial final : public Basis {
 public:
  explicit Polynomial(const Call& call)
      : degree_(call.count("degree", 1, 25).value_or(1)), raw_(call.truth("raw", false)) {}

  [[nodiscard]] std::size_t columns() const override { return degree_; }

  [[nodiscard]] Coding learn(const Values& values, const std::string& label) const override {
    if (raw_) return {};
    double count = 0;
    std::set<double> distinct;
    values([&](double x) {
      ++count;
      if (distinct.size() <= degree_) distinct.insert(x);
    });
    if (distinct.size() <= degree_)
      refuse("{} needs more than {} different values, but has {}.", label, degree_, distinct.size());
    Vector constants{std::sqrt(count)};
    Vector known;
    for (std::size_t k = 0; k < degree_; ++k) {
      double centre = 0;
      values([&](double x) { centre += x * std::pow(evaluate(constants, x, known), 2); });
      constants.insert(constants.end(), {centre, 1});
      known.push_back(0);
      double squares = 0;
      values([&](double x) { squares += std::pow(evaluate(constants, x, known), 2); });
      constants.back() = std::sqrt(squares);
    }
    return {.constants = constants};
  }

  [[nodiscard]] Expansion expansion(const Coding& coding) const override {
    require_constants(coding, raw_ ? 0 : 2 * degree_ + 1);
    if (!raw_)
      return [constants = coding.constants](double x, std::span<double> out) { evaluate(constants, x, out); };
    return [](double x, std::span<double> out) {
      for (std::size_t k = 0; k < out.size(); ++k) out[k] = k == 0 ? x : x * out[k - 1];
    };
  }

 private:
  /// Writes p₁, p₂, …, and returns the last.
  static double evaluate(const Vector& constants, double x, std::span<double> out) {
    double previous = 0;
    double current = 1 / constants[0];
    for (std::size_t k = 0; k < out.size(); ++k) {
      out[k] = ((x - constants[2 * k + 1]) * current - constants[2 * k] * previous) / constants[2 * k + 2];
      previous = current;
      current = out[k];
    }
    return current;
  }

  std::size_t degree_;
  bool raw_;
};

}  // namespace

std::unique_ptr<Basis> basis_of(const Call& call) {
  if (call.function().name == "scale") return std::make_unique<Scale>(call);
  if (call.function().name == "poly") return std::make_unique<Polynomial>(call);
  return spline_of(call);
}

void require_constants(const Coding& coding, std::size_t count) {
  if (coding.constants.size() != count)
    refuse("the run's stored constants do not match its formula, so it is damaged.");
}

}  // namespace crosshatch
