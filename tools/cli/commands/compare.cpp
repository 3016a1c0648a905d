// crosshatch compare: W2 distances and barycenters across methods, chains and separate runs.
#include "engine/base/errors.h"
#include "engine/samplers/methods.h"
#include "io/run/run_reader.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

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
      for (Fitted& result : io::read_replication(folder)) {
        if (!result.has_draws()) continue;
        methods.push_back(result.method);
        results.push_back(std::move(result));
      }
      if (results.size() == before) refuse("the run '{}' has no finished sampler.", path);
      if (folder.manifest().fingerprint != first.fingerprint)
        warnings.push_back(fmt::format("'{}' was fitted to another table than the first run.", path));
      if (folder.manifest().plan.prior.name != first.plan.prior.name)
        warnings.push_back(fmt::format("'{}' has another prior than the first run.", path));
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
