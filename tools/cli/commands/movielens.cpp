// crosshatch movielens: build Zhang and Li's predictors from a MovieLens download.
#include "io/table/movielens.h"

#include <fmt/format.h>

#include "io/run/safe_output.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

class MovieLensCommand final : public Command {
 public:
  MovieLensCommand()
      : Command("movielens", "Build the paper's predictors from a MovieLens download",
                "movielens ml-1m.zip -o movielens.csv") {
    text("download", "", source_, "A folder or zip in the 1M, 100K or CSV layout", Option::kRequired);
    text("-o,--output", "TABLE", path_, "The file to write (default: standard output)");
    flag("--overwrite", overwrite_, "Replace the file if it exists");
    count("--min-ratings", options_.least_ratings, 1, UINT32_MAX,
          "Drop movies with fewer ratings (default 20)");
    flag("--as-of-rating", options_.as_of_rating, "Use only earlier ratings for positive and popularity");
    messages_.add_to(*this);
  }

  int run() override {
    io::TextOutput output(io::safe_output(path_, io::movielens_files(source_)), overwrite_);
    const io::MovieLensCounts counts = io::convert_movielens(source_, options_, output);
    output.finish();
    messages_.note(
        fmt::format("{} ratings by {} users of {} movies. The paper's formula is\n"
                    "  'rating ~ positive + children + comedy + drama + popularity + (1|user) + (1|movie)'",
                    with_commas(counts.ratings), with_commas(counts.users), with_commas(counts.movies)));
    return 0;
  }

 private:
  std::string source_;
  std::string path_;
  bool overwrite_ = false;
  io::MovieLensOptions options_;
  Messages messages_;
};

}  // namespace

std::unique_ptr<Command> movielens_command() { return std::make_unique<MovieLensCommand>(); }

}  // namespace crosshatch::cli
