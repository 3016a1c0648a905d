// summary, compare, effects, predict and report.
#include <fmt/format.h>

#include "io/operations/compare.h"
#include "tools/cli/command.h"

namespace crosshatch::cli {
namespace {

constexpr const char* kRawLabels =
    "Write labels unchanged, even those that a spreadsheet or a terminal would run";

class SummaryCommand final : public Command {
 public:
  SummaryCommand()
      : Command("summary", "Print a saved run's tables, or those of its finished part",
                "summary run --format latex") {
    takes_run(folder_, "The folder of a fit or a sweep");
    text("reference", "METHOD", reference_, "Measure W2 to this method (default: collapsed, or gibbs)");
    takes_format();
    takes_threads();
  }

  int run() override {
    console.print(io::summary(io::Run::open(folder_), reference_, console).summary);
    return 0;
  }

 private:
  std::string folder_;
  std::string reference_;
};

class CompareCommand final : public Command {
 public:
  CompareCommand()
      : Command("compare", "W2 distances and barycenters across methods, chains and runs",
                "compare run-1 run-2 --reference collapsed") {
    add({"runs", "", "Folders of fits of one model, or of one sweep",
         [this](const std::string& folder) { runs_.push_back(io::Run::open(folder)); },
         io::Option::kArguments});
    text("reference", "METHOD", reference_,
         "Measure W2 to this method (default: collapsed, gibbs, or the first)");
    takes_format();
    takes_threads();
  }

  int run() override {
    console.print(io::compare(runs_, reference_));
    return 0;
  }

 private:
  std::vector<io::Run> runs_;
  std::string reference_;
};

class EffectsCommand final : public Command {
 public:
  EffectsCommand()
      : Command("effects", "Each level's posterior mean, SD and interval, as CSV",
                "effects run --group item --top 10") {
    takes_run(folder_, "The folder of a fit");
    request_.declare(*this);
    file_.declare(*this);
    flag("raw_labels", raw_labels_, kRawLabels);
    takes_quiet();
  }

  int run() override {
    io::write_effects(io::Run::open(folder_), request_, file_, raw_labels_);
    return 0;
  }

 private:
  std::string folder_;
  io::EffectsRequest request_;
  io::FileChoice file_;
  bool raw_labels_ = false;
};

class PredictCommand final : public Command {
 public:
  PredictCommand()
      : Command("predict", "A mean, SD and predictive interval for each row of a table, as CSV",
                "predict run new.csv -o predictions.csv") {
    takes_run(folder_, "The folder of a fit");
    takes_table(table_, "The rows to predict; - for standard input");
    request_.declare(*this);
    file_.declare(*this);
    flag("raw_labels", raw_labels_, kRawLabels);
    takes_quiet();
    takes_threads();
    table_.declare(*this);
  }

  int run() override {
    const Frame result = io::write_predictions(io::Run::open(folder_), table_, request_, file_, raw_labels_);
    console.warn(result.warnings);
    note_totals(result);
    return 0;
  }

 private:
  void note_totals(const Frame& result) {
    const std::map<std::string, double>& totals = result.totals;
    const auto whole = [](double number) { return with_commas(static_cast<std::uint64_t>(number)); };
    const double rows = totals.at("rows");
    Names shares;
    for (const auto& [key, values] : result.columns) {
      if (!key.starts_with("new_")) continue;
      const double number = totals.at(key);

      shares.push_back(fmt::format("{} ({:.1f}%) for {}", whole(number), 100 * number / std::max(1.0, rows),
                                   key.substr(4)));
    }
    if (!shares.empty())
      console.note(fmt::format("Rows with a new level, of {}: {}", whole(rows), join(shares)));
    if (!totals.contains("rmse")) return;
    console.note(fmt::format(
        "RMSE {:.6g}, coverage {:.4f} of the {:g}% intervals, over {} rows with a response",
        totals.at("rmse"), totals.at("coverage"), 100 * request_.level, whole(totals.at("observed"))));
  }

  std::string folder_;
  io::TableSource table_;
  io::PredictRequest request_;
  io::FileChoice file_;
  bool raw_labels_ = false;
};

class ReportCommand final : public Command {
 public:
  ReportCommand()
      : Command("report", "Write a self-contained HTML report with tables and figures",
                "report run --figures figures") {
    takes_run(folder_, "The folder of a fit or a sweep");
    request_.declare(*this);
    takes_threads();
    takes_quiet();
  }

  int run() override {
    console.note("The report is in " + io::write_report(io::Run::open(folder_), request_).string());
    return 0;
  }

 private:
  std::string folder_;
  io::ReportRequest request_;
};

}  // namespace

void add_result_commands(Commands& commands) {
  commands.push_back(std::make_unique<SummaryCommand>());
  commands.push_back(std::make_unique<CompareCommand>());
  commands.push_back(std::make_unique<EffectsCommand>());
  commands.push_back(std::make_unique<PredictCommand>());
  commands.push_back(std::make_unique<ReportCommand>());
}

}  // namespace crosshatch::cli
