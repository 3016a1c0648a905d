// R's ns and bs. Their constants are the knots, with the boundary first and last.
#include <algorithm>
#include <array>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/model/basis.h"
#include "kernels/dense.h"

namespace crosshatch {
namespace {

constexpr std::size_t kMostColumns = 100;
constexpr std::size_t kHighestDegree = 10;

class BSplines {
 public:
  /// `knots` ascend, with the boundary first and last.
  BSplines(const Vector& knots, std::size_t degree) : knots_(knots), degree_(degree) {
    knots_.insert(knots_.begin(), degree, knots.front());
    knots_.insert(knots_.end(), degree, knots.back());
  }

  [[nodiscard]] std::size_t size() const { return knots_.size() - degree_ - 1; }

  /// All splines at x, or a derivative of them, by the recurrence of Cox and de Boor. The outermost pieces go
  /// on beyond the boundary.
  [[nodiscard]] Vector at(double x, std::size_t derivative = 0) const {
    const std::size_t piece =
        std::upper_bound(knots_.begin() + degree_ + 1, knots_.begin() + size(), x) - knots_.begin() - 1;
    Vector values(size());
    values[piece] = 1;
    for (std::size_t order = 1; order <= degree_; ++order) {
      const bool differentiate = order + derivative > degree_;
      for (std::size_t j = piece + 1 - order; j <= piece; ++j) {
        const double share = values[j] / (knots_[j + order] - knots_[j]);
        values[j - 1] += share * (differentiate ? -static_cast<double>(order) : knots_[j + order] - x);
        values[j] = share * (differentiate ? static_cast<double>(order) : x - knots_[j]);
      }
    }
    return values;
  }

 private:
  Vector knots_;
  std::size_t degree_;
};

/// Cubic splines that are straight beyond the boundary. As in R, the columns come from two Householder
/// reflections that turn the second derivatives at the boundary into the first two axes.
class NaturalSplines {
 public:
  NaturalSplines(const Vector& knots, bool intercept)
      : splines_(knots, 3), boundary_{knots.front(), knots.back()}, first_(intercept ? 0 : 1) {
    for (std::size_t side = 0; side < 2; ++side) {
      Vector mirror = reflected(splines_.at(boundary_[side], 2));
      std::fill_n(mirror.begin(), first_ + side, 0);
      const double length = std::sqrt(kernels::dot(mirror, mirror));
      const double scale = 1 / (mirror[first_ + side] < 0 ? -length : length);
      for (double& entry : mirror) entry *= scale;
      mirror[first_ + side] += 1;
      mirrors_.push_back(mirror);
    }
  }

  void operator()(double x, std::span<double> out) const {
    const double inside = std::clamp(x, boundary_[0], boundary_[1]);
    Vector values = splines_.at(inside);
    if (x != inside) kernels::add_scaled(x - inside, splines_.at(inside, 1), values);
    std::ranges::copy(std::span<const double>(reflected(std::move(values))).last(out.size()), out.begin());
  }

 private:
  [[nodiscard]] Vector reflected(Vector values) const {
    for (std::size_t k = 0; k < mirrors_.size(); ++k)
      kernels::add_scaled(-kernels::dot(mirrors_[k], values) / mirrors_[k][first_ + k], mirrors_[k], values);
    return values;
  }

  BSplines splines_;
  std::array<double, 2> boundary_;
  std::size_t first_;
  std::vector<Vector> mirrors_;
};

class Spline final : public Basis {
 public:
  explicit Spline(const Call& call)
      : natural_(call.function().name == "ns"),
        intercept_(call.truth("intercept", false)),
        degree_(call.count("degree", 1, kHighestDegree).value_or(3)),
        knots_(call.numbers("knots")),
        boundary_(call.numbers("Boundary.knots")) {
    const std::size_t fewest = (natural_ ? 1 : degree_) + (intercept_ ? 1 : 0);
    columns_ =
        knots_.empty() ? call.count("df", fewest, kMostColumns).value_or(fewest) : fewest + knots_.size();
    inner_knots_ = columns_ - fewest;
    if (columns_ > kMostColumns) call.fail(fmt::format("a spline may have at most {} columns", kMostColumns));
    if (!boundary_.empty() && boundary_.size() != 2) call.fail("Boundary.knots takes two numbers");
    std::ranges::sort(knots_);
    std::ranges::sort(boundary_);
  }

  [[nodiscard]] std::size_t columns() const override { return columns_; }

  [[nodiscard]] Coding learn(const Values& values, const std::string& label) const override {
    Vector sorted;
    values([&](double x) {
      if (boundary_.empty() || (boundary_[0] <= x && x <= boundary_[1])) sorted.push_back(x);
    });
    if (sorted.empty()) refuse("{} has no value within its boundary knots.", label);
    std::ranges::sort(sorted);
    Vector knots = knots_;
    while (knots.size() < inner_knots_) {
      const double place = static_cast<double>((knots.size() + 1) * (sorted.size() - 1)) /
                           static_cast<double>(inner_knots_ + 1);
      const auto below = static_cast<std::size_t>(place);
      knots.push_back(std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                                place - std::floor(place)));
    }
    knots.insert(knots.begin(), boundary_.empty() ? sorted.front() : boundary_[0]);
    knots.push_back(boundary_.empty() ? sorted.back() : boundary_[1]);
    if (!(knots[0] < knots[1] && knots[knots.size() - 2] < knots.back()))
      refuse(
          "{} would have a knot on or beyond its boundary, {:g} to {:g}. Use a smaller df, or other knots.",
          label, knots.front(), knots.back());
    return {.constants = knots};
  }

  [[nodiscard]] Expansion expansion(const Coding& coding) const override {
    require_constants(coding, inner_knots_ + 2);
    if (natural_) return NaturalSplines(coding.constants, intercept_);
    return [splines = BSplines(coding.constants, degree_)](double x, std::span<double> out) {
      std::ranges::copy(std::span<const double>(splines.at(x)).last(out.size()), out.begin());
    };
  }

 private:
  bool natural_;
  bool intercept_;
  std::size_t degree_;
  Vector knots_;
  Vector boundary_;
  std::size_t columns_;
  std::size_t inner_knots_;
};

}  // namespace

std::unique_ptr<Basis> spline_of(const Call& call) { return std::make_unique<Spline>(call); }

}  // namespace crosshatch
