#include <crosshatch/run.h>

#include <iostream>
#include <random>

int main() {
  std::mt19937 engine(1);
  std::normal_distribution<double> noise;
  const std::vector<std::string> shops{"north", "south", "west"};
  std::vector<double> rating, price, user, item;
  std::vector<std::int32_t> shop;
  for (int i = 0; i < 5000; ++i) {
    user.push_back(i % 100);
    item.push_back(i % 37);
    shop.push_back(i % 3);
    price.push_back(noise(engine));
    rating.push_back(3 - 0.5 * price.back() + 0.3 * (i % 100 % 3) + 0.2 * (i % 37 % 4) + noise(engine));
  }
  const crosshatch::Columns table{{"rating", rating},
                                  {"price", price},
                                  {"user", user},
                                  {"item", item},
                                  {"shop", crosshatch::Categories{shop, shops}}};
  crosshatch::Options options{{"formula", "rating ~ price + shop + (1|user) + (1|item)"}, {"seed", 7}};

  const crosshatch::Run run = crosshatch::Run::fit(table, options);
  std::cout << run.text() << "First prediction: " << run.predict(table).numbers("mean")[0] << '\n';

  run.save("run", {{"overwrite", true}});
  const crosshatch::Frame best = crosshatch::Run::load("run").effects({{"group", "item"}, {"top", 1}});
  std::cout << "Best item: " << best.texts("level")[0] << '\n';

  options["thin"] = 100'000;
  double done = 0;
  try {
    crosshatch::Run::fit(
        table, options,
        {.progress = [&](double share) { done = share; }, .cancelled = [&] { return done > 0; }});
  } catch (const crosshatch::Cancelled&) {
    std::cout << "Cancelled\n";
  }
}
