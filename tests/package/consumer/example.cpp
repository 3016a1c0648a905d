#include <crosshatch/crosshatch.h>

#include <iostream>
#include <random>

int main() {
  std::mt19937 engine(1);
  std::normal_distribution<double> noise;
  std::vector<double> rating, price, user, item;
  for (int i = 0; i < 5000; ++i) {
    user.push_back(i % 100);
    item.push_back(i % 37);
    price.push_back(noise(engine));
    rating.push_back(3 - 0.5 * price.back() + 0.3 * (i % 100 % 3) + 0.2 * (i % 37 % 4) + noise(engine));
  }
  const crosshatch::Data data{{"rating", rating}, {"price", price}, {"user", user}, {"item", item}};
  const crosshatch::FitResult result =
      crosshatch::fit(data, {.formula = "rating ~ price + (1|user) + (1|item)"});
  for (const crosshatch::Parameter& parameter : result.parameters) {
    std::cout << parameter.name << ' ' << parameter.mean << ' ' << parameter.sd << '\n';
  }
}
