// crosshatch report: a run as one HTML file.
#include "io/report/html_report.h"
#include "io/run/safe_output.h"
#include "io/system/text_output.h"
#include "tools/cli/commands.h"
#include "tools/cli/flags.h"

namespace crosshatch::cli {
namespace {

class ReportCommand final : public Command {
 public:
  ReportCommand()
      : Command("report", "Write a self-contained HTML report with tables and figures",
                "report run --figures figures") {
    text("run", "", folder_, "The folder of a fit or a sweep", Option::kRequired);
    text("-o,--output", "FILE", path_, "Where to write it (default: RUN/report.html)");
    text("--figures", "FOLDER", figures_, "Also save each figure there, as SVG");
    flag("--overwrite", overwrite_, "Replace existing files named by -o or --figures");
    text("--reference", "METHOD", reference_, "Measure W2 to this method (default: collapsed, or gibbs)");
    add_threads(*this);
    messages_.add_to(*this);
  }

  int run() override {
    const io::RunFolder folder = io::RunFolder::open(folder_);
    const io::Report report = io::make_report(folder, reference_);
    const io::Path path = path_.empty() ? folder.report() : io::Path(path_);
    io::save(io::safe_output(path, folder.manifest().inputs()), report.html, overwrite_ || path_.empty());
    if (!figures_.empty()) {
      std::filesystem::create_directories(figures_);
      for (const auto& [file, svg] : report.figures)
        io::save(io::safe_output(io::Path(figures_) / file, folder.manifest().inputs()), svg, overwrite_);
    }
    messages_.note("The report is in " + path.string());
    return 0;
  }

 private:
  std::string folder_;
  std::string path_;
  std::string figures_;
  std::string reference_;
  bool overwrite_ = false;
  Messages messages_;
};

}  // namespace

std::unique_ptr<Command> report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace crosshatch::cli
