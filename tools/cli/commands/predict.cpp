// crosshatch predict: predictions for the rows of a new table, as CSV.
#include <fmt/core.h>

#include <cmath>

#include "io/system/machine.h"
#include "io/table/csv.h"
#include "io/table/reader.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

struct Tally {
  std::uint64_t empty = 0;
  std::uint64_t observed = 0;
  double squared_error = 0;
  double covered = 0;

  void add(const Prediction& prediction) {
    empty += std::isnan(prediction.mean) ? 1 : 0;
    if (std::isnan(prediction.observed)) return;
    ++observed;
    squared_error += std::pow(prediction.observed - prediction.mean, 2);
    covered += prediction.lower <= prediction.observed && prediction.observed <= prediction.upper ? 1 : 0;
  }
};

std::string header_for(const FittedModel& model) {
  std::string header = "mean,sd,lower,upper,linear_sd";
  for (const std::string& category : model.recipe.response_categories)
    header.append(",").append(io::csv_text("p[" + category + "]"));
  for (const FactorEffects& factor : model.effects)
    header.append(",").append(io::csv_text("new_" + factor.name));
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
    const FittedModel model = result_.read(folder_, true);
    const Table table = io::read_table(table_.path, required_columns(model.recipe), table_.options,
                                       {.memory = io::available_memory(), .keep_empty_rows = true})
                            .table;
    const Predictor predictor(model, table, result_.level);
    io::TextOutput output(result_.path, result_.overwrite);
    output.write(header_for(model));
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
    Messages::warn(table.warnings);
    if (tally.empty > 0)
      Messages::warn({fmt::format("Rows with a missing value get empty cells: {} of {}.",
                                  with_commas(tally.empty), with_commas(table.rows))});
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
