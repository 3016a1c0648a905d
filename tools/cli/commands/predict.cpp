// crosshatch predict: predictions for the rows of a new table, as CSV.
#include <fmt/format.h>

#include <array>
#include <cmath>

#include "io/run/safe_output.h"
#include "io/system/machine.h"
#include "io/table/csv.h"
#include "io/table/reader.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

struct Tally {
  std::uint64_t rows = 0;
  std::array<std::uint64_t, 4> gaps{};  // by `Prediction::Gap`
  std::array<std::uint64_t, 4> first_rows{};
  std::uint64_t observed = 0;
  double squared_error = 0;
  double covered = 0;

  void add(const Prediction& prediction) {
    if (gaps[prediction.gap]++ == 0) first_rows[prediction.gap] = rows;
    ++rows;
    if (std::isnan(prediction.observed)) return;
    ++observed;
    squared_error += std::pow(prediction.observed - prediction.mean, 2);
    covered += prediction.lower <= prediction.observed && prediction.observed <= prediction.upper ? 1 : 0;
  }
};

std::string header_for(const FittedModel& model, bool raw) {
  std::string header = "mean,sd,lower,upper,linear_sd";
  for (const std::string& category : model.recipe.response_categories)
    header.append(",").append(io::csv_text("p[" + category + "]", raw));
  for (const FactorEffects& factor : model.effects)
    header.append(",").append(io::csv_text("new_" + factor.name, raw));
  return header + "\n";
}

void append_line(const Prediction& prediction, const FittedModel& model, std::string& text) {
  io::append_number(prediction.mean, text);
  for (const double figure : {prediction.sd, prediction.lower, prediction.upper, prediction.linear_sd})
    io::append_number(figure, text += ',');
  for (const double probability : prediction.probabilities) io::append_number(probability, text += ',');
  if (std::isnan(prediction.mean)) {
    text.append(model.recipe.response_categories.size() + model.effects.size(), ',');
  } else {
    for (std::size_t k = 0; k < model.effects.size(); ++k)
      text += (prediction.new_levels >> k & 1U) != 0 ? ",1" : ",0";
  }
  text += '\n';
}

class PredictCommand final : public Command {
 public:
  PredictCommand()
      : Command("predict", "A mean, SD and predictive interval for each row of a table, as CSV",
                "predict run new.csv -o predictions.csv") {
    text("run", "", folder_, "The folder of a fit", Option::kRequired);
    text("table", "", table_.path, "The rows to predict; - for standard input", Option::kRequired);
    result_.add_to(*this);
    add_threads(*this);
    add_table_options(*this, table_.options);
  }

  int run() override {
    const io::RunFolder run = io::RunFolder::open(folder_);
    const FittedModel model = result_.read(run, true);
    const io::TableInput& fitted = run.manifest().table;
    std::error_code absent;
    const io::TableOptions reading = io::carried_over(
        table_.options, fitted.options, std::filesystem::equivalent(table_.path, fitted.path, absent));
    const Table table = io::read_table(table_.path, required_columns(model.recipe), reading,
                                       {.memory = io::available_memory(), .keep_empty_rows = true})
                            .table;
    const Predictor predictor(model, table, result_.level);
    io::TextOutput output(io::safe_output(result_.path, {table_.path, fitted.path}), result_.overwrite);
    output.write(header_for(model, result_.raw_labels));
    using Part = std::pair<std::vector<Prediction>, std::string>;
    Tally tally;
    const auto predict = [&](std::size_t batch, Part& part) {
      part = {predictor.predict(batch), ""};
      for (const Prediction& prediction : part.first) append_line(prediction, model, part.second);
    };
    map_in_order<Part>(table.batches(), predict, [&](std::size_t, const Part& part) {
      output.write(part.second);
      for (const Prediction& prediction : part.first) tally.add(prediction);
    });
    output.finish();
    Messages::warn(predictor.rows().warnings());
    const Names causes{"", "a missing value",
                       "a category that the fit did not have, or a value with no logarithm,",
                       "a combination of covariates that the fit could not estimate"};
    for (std::size_t gap = 1; gap < causes.size(); ++gap) {
      if (tally.gaps[gap] == 0) continue;
      Messages::warn({fmt::format("Rows with {} get empty cells: {} of {}, first {}.", causes[gap],
                                  with_commas(tally.gaps[gap]), with_commas(table.rows),
                                  table.place(tally.first_rows[gap]))});
    }
    if (model.recipe.aliases.size() < model.fitted.data.aliased.size()) {
      Messages::warn(
          {fmt::format("The fit could not estimate {}, and a run of its format does not record which rows "
                       "that affects. Their intervals are too narrow. Fit again to have them marked.",
                       join_some(model.fitted.data.aliased))});
    }
    Names shares;
    for (const NamedCount& factor : predictor.rows().new_levels())
      shares.push_back(fmt::format("{} ({:.1f}%) for {}", with_commas(factor.count),
                                   100 * static_cast<double>(factor.count) / std::max<double>(1, table.rows),
                                   factor.name));
    result_.note(fmt::format("Rows with a new level, of {}: {}", with_commas(table.rows), join(shares)));
    if (const auto count = static_cast<double>(tally.observed); count > 0) {
      result_.note(
          fmt::format("RMSE {:.6g}, coverage {:.4f} of the {:g}% intervals, over {} rows with a response",
                      std::sqrt(tally.squared_error / count), tally.covered / count, 100 * result_.level,
                      with_commas(tally.observed)));
    }
    return 0;
  }

 private:
  std::string folder_;
  io::TableInput table_;
  ResultFlags result_;
};

}  // namespace

std::unique_ptr<Command> predict_command() { return std::make_unique<PredictCommand>(); }

}  // namespace crosshatch::cli
