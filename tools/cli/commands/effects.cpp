// crosshatch effects: every level's effect, as CSV.
#include <algorithm>

#include "engine/analysis/diagnostics.h"
#include "engine/base/errors.h"
#include "io/run/run_reader.h"
#include "io/run/safe_output.h"
#include "io/table/csv.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

struct Row {
  std::string label;
  std::array<double, 5> figures;  // count, mean, sd, lower, upper
};

class EffectsCommand final : public Command {
 public:
  EffectsCommand()
      : Command("effects", "Each level's posterior mean, SD and interval, as CSV",
                "effects run --group item --top 10") {
    text("run", "", folder_, "The folder of a fit", Option::kRequired);
    text("--group", "NAME", group_, "Only this grouping factor");
    choice("--sort", {"level", "count", "mean", "sd", "lower", "upper"}, sort_,
           "Order within a group; numbers go highest first");
    flag("--reverse", reverse_, "The opposite order");
    count("--top", top_, 1, UINT32_MAX, "Only the first N of each group, by default sorted by mean");
    result_.add_to(*this);
  }

  int run() override {
    const io::RunFolder run = io::RunFolder::open(folder_);
    const FittedModel model = result_.read(run, false);
    Names groups;
    for (const FactorEffects& factor : model.effects) groups.push_back(factor.name);
    if (!group_.empty() && !find_name(groups, group_))
      refuse("there is no grouping factor {}. {}", in_quotes(group_), suggest(group_, groups));
    io::TextOutput output(io::safe_output(result_.path, run.manifest().inputs()), result_.overwrite);
    output.write("group,level,count,mean,sd,lower,upper\n");
    for (const FactorEffects& factor : model.effects) {
      if (!group_.empty() && factor.name != group_) continue;
      for (const Row& row : rows_of(factor)) {
        std::string line =
            io::csv_text(factor.name, result_.raw_labels) + ',' + io::csv_text(row.label, result_.raw_labels);
        for (const double figure : row.figures) io::append_number(figure, line += ',');
        output.write(line += '\n');
      }
    }
    output.finish();
    return 0;
  }

 private:
  [[nodiscard]] std::vector<Row> rows_of(const FactorEffects& factor) const {
    const double z = normal_quantile((1 + result_.level) / 2);
    std::vector<Row> rows;
    for (std::size_t i = 0; i < factor.labels.size(); ++i) {
      const double mean = factor.means[i];
      const double sd = factor.sds[i];
      rows.push_back({factor.labels[i],
                      {static_cast<double>(factor.counts[i]), mean, sd, mean - z * sd, mean + z * sd}});
    }
    // Whole-number IDs come first, in numeric order.
    const auto key = [](const Row& row) {
      return std::pair(
          row.label.find_first_not_of("0123456789") == std::string::npos ? row.label.size() : SIZE_MAX,
          std::string_view(row.label));
    };
    std::sort(rows.begin(), rows.end(), [&](const Row& a, const Row& b) { return key(a) < key(b); });
    if (const auto figure =
            find_name({"count", "mean", "sd", "lower", "upper"}, sort_.empty() && top_ ? "mean" : sort_)) {
      std::stable_sort(rows.begin(), rows.end(),
                       [&](const Row& a, const Row& b) { return a.figures[*figure] > b.figures[*figure]; });
    }
    if (reverse_) std::reverse(rows.begin(), rows.end());
    rows.resize(std::min<std::size_t>(rows.size(), top_.value_or(UINT32_MAX)));
    return rows;
  }

  std::string folder_;
  std::string group_;
  std::string sort_;
  bool reverse_ = false;
  Count top_;
  ResultFlags result_;
};

}  // namespace

std::unique_ptr<Command> effects_command() { return std::make_unique<EffectsCommand>(); }

}  // namespace crosshatch::cli
