// Uses every name in the C++ interface of version 0.1.
#include <crosshatch/crosshatch.h>
#include <crosshatch/input_error.h>

#include <cmath>
#include <iostream>

namespace {

int failures = 0;

void expect(bool condition, const char* what) {
  if (!condition) std::cerr << "failed: " << what << '\n';
  failures += condition ? 0 : 1;
}

}  // namespace

int main() {
  std::vector<double> y, x, item;
  std::vector<std::string> user, liked;
  for (int i = 0; i < 3000; ++i) {
    user.push_back(i == 0 ? "" : "u" + std::to_string(i % 60));
    item.push_back(i % 37);
    x.push_back(i == 1 ? std::nan("") : std::sin(i));
    y.push_back(2 * std::sin(i) + 0.5 * (i % 60 % 3) + 0.3 * (i % 37 % 4) + std::sin(1.0 * i * i));
    liked.emplace_back(y.back() > 1 ? "yes" : "no");
  }
  const crosshatch::Data data{{"y", y}, {"x", x}, {"user", user}, {"item", item}, {"liked", liked}};
  const std::string terms = " ~ x + (1|user) + (1|item)";

  const crosshatch::FitResult result =
      crosshatch::fit(data, {"y" + terms, "collapsed", "gaussian", {}, "paper", 7, 2, 3, 50, 400, 2, {}, {}});
  expect(result.observations == 2998 && result.chains == 3 && result.parameters.size() == 5, "the sizes");
  const auto& [name, mean, sd, lower, median, upper, rhat, bulk, tail, mcse, draws] =
      result.parameter("b[x]");
  expect(name == "b[x]" && std::abs(mean - 2) < 4 * sd && sd < 0.05, "the slope");
  expect(lower < median && median < upper && std::abs(median - mean) < sd, "the quantiles");
  expect(rhat < 1.02 && bulk > 400 && tail > 400 && mcse < sd / 10 && draws.size() == 1200,
         "the diagnostics");
  const auto& [group, level, count, effect, effect_sd] = result.effects.back();
  expect(result.effects.size() == 97 && group == "item" && std::stoi(level) < 37 && count > 70, "the levels");
  expect(std::abs(effect) < 1 && effect_sd > 0, "an effect");
  expect(result.warnings.front().starts_with("Dropped 2"), "the warnings");

  const auto slope = [&](const crosshatch::FitOptions& options) {
    return crosshatch::fit(data, options).parameter("b[x]").mean;
  };
  expect(std::abs(slope({.formula = "y" + terms, .method = "reml"}) - mean) < sd, "an estimate");
  expect(std::abs(slope({.formula = "y" + terms,
                         .method = "psgld",
                         .chains = 1,
                         .draws = 100,
                         .batch_rows = 20,
                         .batch_cols = 20}) -
                  mean) < 3 * sd,
         "a subset method");
  expect(
      slope({.formula = "liked" + terms, .family = "probit", .categories = {"yes", "no"}, .draws = 50}) < -1,
      "the categories");
  try {
    static_cast<void>(result.parameter("b[z]"));
    expect(false, "an error");
  } catch (const crosshatch::InputError& error) {
    expect(std::string(error.what()).find("b[z]") != std::string::npos, "the message");
  }
  std::cout << crosshatch::version() << '\n';
  return failures;
}
