// crosshatch estimate: point estimates with standard errors.
#include "engine/base/errors.h"
#include "engine/schedule/memory_output.h"
#include "engine/schedule/scheduler.h"
#include "tools/cli/commands.h"
#include "tools/cli/running.h"

namespace crosshatch::cli {
namespace {

class EstimateCommand final : public Command {
 public:
  EstimateCommand()
      : Command("estimate", "Point estimates with standard errors",
                "estimate ratings.csv -f 'rating ~ age + (1|user) + (1|item)' -m reml") {
    add_model(*this, table_, plan_.model);
    list("-m,--methods", "A,B", methods_.methods, "reml (default), mom");
    printing_.add_to(*this);
    add_threads(*this);
    add_table_options(*this, table_.options);
  }

  int run() override {
    plan_.methods = {{.name = "reml"}};
    methods_.apply(plan_);
    for (const std::string& method : plan_.method_names()) {
      if (find_method(method).estimate == nullptr)
        refuse("{} is a sampler: use it with fit. estimate takes reml and mom.", method);
    }
    const Store store = store_for(load_table(table_, plan_.model).table, plan_);
    MemoryOutput output;
    Monitor unwatched;
    Scheduler(plan_, output, unwatched).run(prepare_all(store, plan_, plan_.methods));
    std::vector<Fitted> results;
    for (const std::string& method : plan_.method_names()) results.push_back(output.result(method).fitted);
    printing_.print(summarise(results));
    return 0;
  }

 private:
  io::TableInput table_;
  Plan plan_;
  SamplingFlags methods_;
  Printing printing_;
};

}  // namespace

std::unique_ptr<Command> estimate_command() { return std::make_unique<EstimateCommand>(); }

}  // namespace crosshatch::cli
