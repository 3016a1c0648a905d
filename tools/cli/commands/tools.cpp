// tune, movielens and throughput.
#include <fmt/format.h>

#include "io/operations/fit.h"
#include "io/operations/make_data.h"
#include "io/operations/measure_throughput.h"
#include "io/report/tuning_file.h"
#include "tools/cli/command.h"

namespace crosshatch::cli {
namespace {

class TuneCommand final : public Command {
 public:
  TuneCommand()
      : Command(
            "tune", "Search a grid for the step sizes that come closest to an exact sampler",
            "tune ratings.csv -f 'y ~ x1 + (1|row) + (1|col)' -m psgld -o steps.json\n"
            "  crosshatch fit ratings.csv -f 'y ~ x1 + (1|row) + (1|col)' -m psgld --step-size steps.json") {
    takes_table(table_);
    flag("json", json_, "Print what ⟦output⟧ saves");
    request_.declare(*this);
    takes_quiet();
    takes_threads();
    takes_instruction_set();
    table_.declare(*this);
  }

  int run() override {
    const Tuning tuning = io::tune(table_, request_, console);
    console.print(json_ ? io::tuning_json(tuning, request_.method) : io::tuning_text(tuning));
    if (!request_.path.empty()) console.note("To use them: --step-size " + shell_word(request_.path));
    return 0;
  }

 private:
  io::TableSource table_;
  io::TuneRequest request_;
  bool json_ = false;
};

class MovieLensCommand final : public Command {
 public:
  MovieLensCommand()
      : Command("movielens", "Build the paper's predictors from a MovieLens download",
                "movielens ml-1m.zip -o movielens.csv") {
    text("download", "", source_, "A folder or zip in the 1M, 100K or CSV layout", io::Option::kArgument);
    file_.declare(*this);
    count("min_ratings", options_.least_ratings, 1, UINT32_MAX,
          "Drop movies with fewer ratings (default 20)");
    flag("as_of_rating", options_.as_of_rating, "Use only earlier ratings for positive and popularity");
    takes_quiet();
  }

  int run() override {
    const io::MovieLensCounts counts = io::write_movielens(source_, options_, file_);
    console.note(
        fmt::format("{} ratings by {} users of {} movies. The paper's formula is\n"
                    "  'rating ~ positive + children + comedy + drama + popularity + (1|user) + (1|movie)'",
                    with_commas(counts.ratings), with_commas(counts.users), with_commas(counts.movies)));
    return 0;
  }

 private:
  std::string source_;
  io::FileChoice file_;
  io::MovieLensOptions options_;
};

class ThroughputCommand final : public Command {
 public:
  ThroughputCommand()
      : Command("throughput", "Measure draws per second from one thread to all cores",
                "throughput -o throughput") {
    request_.declare(*this);
    count("threads", threads, 1, 4096, "The most threads to try (default: all cores)");
    takes_instruction_set();
    flag("json", json_, "Print the JSON");
    takes_quiet();
  }

  int run() override {
    const io::Throughput result = io::measure_throughput(request_, console);
    console.print(json_ ? io::throughput_json(result) : io::throughput_text(result));
    console.note("throughput.json and throughput.svg are in " + request_.folder);
    return 0;
  }

 private:
  io::ThroughputRequest request_;
  bool json_ = false;
};

}  // namespace

void add_tool_commands(Commands& commands) {
  commands.push_back(std::make_unique<TuneCommand>());
  commands.push_back(std::make_unique<MovieLensCommand>());
  commands.push_back(std::make_unique<ThroughputCommand>());
}

}  // namespace crosshatch::cli
