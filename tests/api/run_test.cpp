// The installed interface, as its users see it.
#include "crosshatch/run.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <fstream>
#include <future>
#include <iomanip>
#include <mutex>
#include <random>

namespace {

using crosshatch::Categories;
using crosshatch::Columns;
using crosshatch::Frame;
using crosshatch::Options;
using Names = std::vector<std::string>;
using Numbers = std::vector<double>;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::ThrowsMessage;
using Fitted = crosshatch::Run;  // a test has a member named Run

/// NaN equals NaN here.
void expect_same(const Frame& a, const Frame& b) {
  ASSERT_EQ(a.columns.size(), b.columns.size());
  EXPECT_GT(a.rows(), 0);
  for (const auto& [name, values] : a.columns) {
    if (std::holds_alternative<Names>(values)) {
      EXPECT_EQ(a.texts(name), b.texts(name));
    } else {
      EXPECT_THAT(a.numbers(name),
                  ::testing::Pointwise(::testing::NanSensitiveDoubleNear(0), b.numbers(name)))
          << name;
    }
  }
}

template <class Action>
void expect_refusal(const std::string& cause, const Action& action) {
  EXPECT_THAT(action, ThrowsMessage<crosshatch::InputError>(
                          AllOf(HasSubstr(cause), Not(HasSubstr("--")), Not(HasSubstr("⟦")))));
}

class Library : public ::testing::Test {
 public:
  Library() {
    create_directories(folder);
    std::mt19937 engine(1);
    std::normal_distribution<double> noise;
    std::ofstream csv(folder / "t.csv");
    csv << std::setprecision(17) << "y,x,user,item,size,flag\n";
    for (int i = 0; i < 5000; ++i) {
      user.push_back(i % 100);
      item.push_back("i" + std::to_string(i % 37));
      size.push_back(i % 7 % 3);
      flag.push_back(i % 11 % 2);
      x.push_back(noise(engine));
      y.push_back(3 - 0.5 * x.back() + 0.3 * (i % 100 % 3) + 0.2 * (i % 37 % 4) + noise(engine));
      csv << y[i] << ',' << x[i] << ',' << user[i] << ',' << item[i] << ',' << sizes[size[i]] << ','
          << truths[flag[i]] << '\n';
    }
  }
  ~Library() override { remove_all(folder); }

  [[nodiscard]] Columns table() const {
    return {{"y", y},
            {"x", x},
            {"user", user},
            {"item", item},
            {"size", Categories{size, sizes}},
            {"flag", Categories{flag, truths}}};
  }
  static Options with(Options more) {
    more.insert({{"formula", "y ~ flag + flag:x + (1|user) + (1|item)"}, {"draws", 200}});
    return more;
  }

  std::filesystem::path folder =
      std::filesystem::path(::testing::TempDir()) / ("crosshatch-api-" + std::to_string(getpid()));
  Numbers y, x, user;
  Names item, sizes{"small", "medium", "large"}, truths{"FALSE", "TRUE"};
  std::vector<std::int32_t> size, flag;
};

TEST_F(Library, MemoryFilesAndSavedRunsGiveTheSameResults) {
  const Options options =
      with({{"methods", {"psgld", "collapsed", "reml"}}, {"thin", 1}, {"warmup", 20}, {"inner_sweeps", 3}});
  const Fitted in_memory = Fitted::fit(table(), options);
  Options on_disk = options;
  on_disk["output"] = (folder / "direct").string();
  in_memory.save(folder / "saved");
  Fitted::load(folder / "saved").save(folder / "again");
  for (const Fitted& other : {Fitted::fit(folder / "t.csv", on_disk), Fitted::load(folder / "saved"),
                              Fitted::load(folder / "again")}) {
    expect_same(in_memory.summary(), other.summary());
    EXPECT_EQ(in_memory.summary().warnings, other.summary().warnings);
    for (const char* method : {"psgld", "collapsed"}) {
      expect_same(in_memory.draws({{"method", method}}), other.draws({{"method", method}}));
      expect_same(in_memory.effects({{"method", method}}), other.effects({{"method", method}}));
      expect_same(in_memory.predict(table(), {{"method", method}}),
                  other.predict(folder / "t.csv", {{"method", method}}));
    }
  }
  EXPECT_THAT(in_memory.text(), AllOf(HasSubstr("b[flagTRUE:x]"), HasSubstr("Use more `draws`")));
  EXPECT_TRUE(exists(in_memory.report({{"output", (folder / "report.html").string()}})));
  expect_refusal("Use `overwrite`", [&] { in_memory.save(folder / "saved"); });
  expect_refusal("already in",
                 [&] { Fitted::load(folder / "saved").save(folder / "saved", {{"overwrite", true}}); });
}

TEST_F(Library, PredictionsAndEffectsAreRight) {
  const Fitted run = Fitted::fit(table(), with({}));
  user[0] = 1000;
  x[1] = std::nan("");
  const Frame predicted = run.predict(table(), {{"level", 0.8}});
  EXPECT_EQ(predicted.rows(), 5000);
  EXPECT_EQ(predicted.numbers("new_user")[0], 1);
  EXPECT_TRUE(std::isnan(predicted.numbers("mean")[1]));
  EXPECT_THAT(predicted.warnings, Contains(HasSubstr("1 of 5,000, first data row 2")));
  EXPECT_NEAR(predicted.totals.at("rmse"), 1, 4 / std::sqrt(2 * 5000.0));
  EXPECT_NEAR(predicted.totals.at("coverage"), 0.8, 4 * std::sqrt(0.8 * 0.2 / 5000));
  const Frame best = run.effects({{"group", "item"}, {"top", 3}});
  ASSERT_EQ(best.rows(), 3);
  for (const std::string& level : best.texts("level")) EXPECT_EQ(std::stoi(level.substr(1)) % 4, 3);
}

TEST_F(Library, CodedCategoriesKeepTheirOrder) {
  EXPECT_THAT(Fitted::fit(table(), with({{"formula", "y ~ size + (1|user)"}})).summary().texts("parameter"),
              ::testing::ElementsAre("b[(Intercept)]", "b[sizemedium]", "b[sizelarge]", "sigma2[user]",
                                     "sigma2[Residual]"));
  const Options ordinal{
      {"formula", "size ~ x + (1|item)"}, {"family", "ordinal"}, {"draws", 9}, {"warmup", 9}};
  EXPECT_THAT(Fitted::fit(table(), ordinal).summary().texts("parameter"), Contains("cutpoint[small|medium]"));
  size[9] = 3;
  expect_refusal("code 3 in data row 10", [&] { Fitted::fit(table(), ordinal); });
}

TEST_F(Library, MessagesNameOptionsAsKeys) {
  expect_refusal("Did you mean 'effect_draws'", [&] { Fitted::fit(table(), with({{"effect_draw", 1}})); });
  expect_refusal("`formula` is required", [&] { Fitted::fit(table(), {}); });
  expect_refusal("`draws` must be a whole number", [&] { Fitted::fit(table(), with({{"draws", 0.5}})); });
  expect_refusal("`seed` takes one value", [&] { Fitted::fit(table(), with({{"seed", Names{"1", "2"}}})); });
  expect_refusal("after `min_count`",
                 [&] { Fitted::fit(table(), with({{"min_count", {"user=99", "item=2"}}})); });
  expect_refusal("Use `family = \"gaussian\"`", [&] { Fitted::fit(table(), with({{"family", "probit"}})); });
  EXPECT_THAT([&] { Fitted::fit(table(), with({{"methods", "psgld"}, {"step_size", 10}})); },
              ThrowsMessage<std::runtime_error>(HasSubstr("a smaller `step_size`")));
  y.pop_back();
  expect_refusal("4999", [&] { Fitted::fit(table(), with({})); });
}

TEST_F(Library, ACancelledFitIsResumedToTheSameDraws) {
  Numbers shares;
  const Fitted whole =
      Fitted::fit(table(), with({}), {.progress = [&](double share) { shares.push_back(share); }});
  EXPECT_TRUE(std::is_sorted(shares.begin(), shares.end()));
  EXPECT_NEAR(shares.back(), 1, 1e-9);
  int questions = 0;
  EXPECT_THROW(
      Fitted::fit(table(), with({{"thin", 1'000'000}}), {.cancelled = [&] { return ++questions == 3; }}),
      crosshatch::Cancelled);
  const std::filesystem::path output = folder / "run";
  EXPECT_THROW(Fitted::fit(table(), with({{"output", output.string()}}), {.cancelled = [] { return true; }}),
               crosshatch::Cancelled);
  expect_refusal("only with those columns", [&] { Fitted::resume(output); });
  x[7] = -x[7];
  expect_refusal("has changed", [&] { Fitted::resume(output, table()); });
  x[7] = -x[7];
  expect_same(Fitted::resume(output, table()).draws(), whole.draws());
}

TEST_F(Library, FitsRunAtOnceAndCannotShareAFolder) {
  const auto fit = [&](int seed, const std::string& name) {
    return Fitted::fit(table(), with({{"seed", seed}, {"threads", 2}, {"output", (folder / name).string()}}))
        .draws();
  };
  std::promise<void> started;
  std::once_flag once;
  std::atomic<bool> stop = false;
  auto endless = std::async(std::launch::async, [&] {
    const auto cancelled = [&] {
      std::call_once(once, [&] { started.set_value(); });
      return stop.load();
    };
    Fitted::fit(table(), with({{"thin", 1'000'000}, {"output", (folder / "busy").string()}}),
                {.cancelled = cancelled});
  });
  started.get_future().wait();
  auto first = std::async(std::launch::async, fit, 1, "a");
  auto second = std::async(std::launch::async, fit, 2, "b");
  expect_refusal("is writing the run", [&] { Fitted::resume(folder / "busy", table()); });
  const std::array draws{first.get(), second.get()};
  stop = true;
  EXPECT_THROW(endless.get(), crosshatch::Cancelled);
  expect_same(draws[0], fit(1, "c"));
  expect_same(draws[1], fit(2, "d"));
  EXPECT_GT(
      Fitted::compare({Fitted::load(folder / "a"), Fitted::load(folder / "b")}).numbers("w2_runs_max")[0], 0);
}

TEST_F(Library, ASweepInMemoryIsTheOneInAFolder) {
  Options options{{"replications", 3}, {"scale", 0.1}, {"draws", 100}};
  const Fitted in_memory = Fitted::sweep("small", options);
  options["output"] = (folder / "direct").string();
  expect_same(in_memory.summary(), Fitted::sweep("small", options).summary());
  in_memory.save(folder / "saved");
  expect_same(in_memory.summary(), Fitted::load(folder / "saved").summary());
  EXPECT_EQ(in_memory.summary().numbers("truth")[1], 0.5);
}

TEST_F(Library, ARunWhoseFolderWasReplacedSaysSo) {
  const Fitted first = Fitted::fit(table(), with({{"output", (folder / "run").string()}}));
  Fitted::fit(table(), with({{"formula", "y ~ (1|user) + (1|item)"}}))
      .save(folder / "run", {{"overwrite", true}});
  expect_refusal("has been replaced", [&] { static_cast<void>(first.predict(table())); });
}

}  // namespace
