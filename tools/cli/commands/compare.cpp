// crosshatch compare: W2 distances and barycenters across methods, chains and separate runs.
#include "engine/base/errors.h"
#include "engine/samplers/methods.h"
#include "io/run/run_reader.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

/// How a run's posterior is not the first run's, beyond the names of its parameters. Refuses another
/// response.
Names differences(const io::Manifest& first, const DataSummary& first_data, const io::RunFolder& run,
                  const DataSummary& data) {
  const Recipe& ours = *run.manifest().recipe;
  const Recipe& theirs = *first.recipe;
  const auto response = [](const Recipe& recipe) {
    return fmt::format("{} ({}{}{})", recipe.formula.response.label(), family_name(recipe.family),
                       recipe.response_categories.empty() ? "" : ": ", join(recipe.response_categories));
  };
  if (response(ours) != response(theirs)) {
    refuse("'{}' models {}, but the first run models {}, so they cannot be compared.", run.path().string(),
           response(ours), response(theirs));
  }
  Names found;
  if (run.manifest().fingerprint != first.fingerprint) {
    found.emplace_back("was fitted to another table than the first run");
  } else if (data.observations != first_data.observations || data.levels != first_data.levels) {
    found.push_back(
        fmt::format("uses other rows or levels of the table than the first run: {} rows against {}",
                    with_commas(data.observations), with_commas(first_data.observations)));
  } else if (run.manifest().table.options != first.table.options) {
    found.emplace_back("read the table with other options than the first run");
  } else if (ours.codings != theirs.codings) {
    found.emplace_back("codes or scales its covariates in another way than the first run");
  }
  if (ours.formula.offsets != theirs.formula.offsets)
    found.emplace_back("has other offsets than the first run");
  if (const PriorOptions& prior = run.manifest().plan.prior; prior != first.plan.prior)
    found.push_back(fmt::format("has another prior than the first run: {}, against {}", describe(prior),
                                describe(first.plan.prior)));
  return found;
}

class CompareCommand final : public Command {
 public:
  CompareCommand()
      : Command("compare", "W2 distances and barycenters across methods, chains and runs",
                "compare run-1 run-2 --reference collapsed") {
    add({"runs", "", "Folders of fits of one model, or of one sweep",
         [this](const std::string& folder) { folders_.push_back(folder); }, Option::kRepeated});
    text("--reference", "METHOD", reference_,
         "Measure W2 to this method (default: collapsed, gibbs, or the first)");
    printing_.add_to(*this);
    add_threads(*this);
  }

  int run() override {
    std::vector<io::RunFolder> runs;
    for (const std::string& folder : folders_) runs.push_back(io::RunFolder::open(folder));
    const bool one_sweep = runs.size() == 1 && runs.front().manifest().sweep;
    printing_.print(one_sweep ? io::summarise_run(runs.front(), {.reference = reference_}).summary
                              : compare_fits(runs));
    return 0;
  }

 private:
  [[nodiscard]] Summary compare_fits(const std::vector<io::RunFolder>& runs) const {
    std::vector<Fitted> results;
    Names methods;
    Names warnings;
    const io::Manifest& first = runs.front().manifest();
    for (const io::RunFolder& folder : runs) {
      const std::string path = folder.path().string();
      if (folder.manifest().sweep) refuse("'{}' is a sweep, which can only be compared within itself.", path);
      const std::size_t before = results.size();
      io::Replication stored = io::read_replication(folder);
      if (!stored.damage.empty()) refuse("{} Use resume to make it again.", stored.damage.front());
      for (Fitted& result : stored.results) {
        if (!result.has_draws()) continue;
        methods.push_back(result.method);
        results.push_back(std::move(result));
      }
      if (results.size() == before || !folder.manifest().recipe)
        refuse("the run '{}' has no finished sampler.", path);
      for (const std::string& difference :
           differences(first, results.front().data, folder, results.back().data))
        warnings.push_back(fmt::format("'{}' {}.", path, difference));
    }
    const std::string exact = default_reference(methods);
    Summary summary = summarise(
        results, {.reference = !reference_.empty() ? reference_ : (exact.empty() ? methods.front() : exact)});
    summary.warnings.insert(summary.warnings.end(), warnings.begin(), warnings.end());
    warn_of_convergence(summary);
    warn_of_distance(summary);
    return summary;
  }

  Names folders_;
  std::string reference_;
  Printing printing_;
};

}  // namespace

std::unique_ptr<Command> compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace crosshatch::cli
