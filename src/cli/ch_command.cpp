#include <algorithm>
#include <optional>
#include <string>

#include "bench/ch/driver.hpp"
#include "bench/ch/load.hpp"
#include "bench/ch/report.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "formats/file.hpp"

namespace tine::cli {
namespace {

class ChCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.number("--warehouses", run_.scale.warehouses, 1, 100'000, "Size: about 100 MB each");
    flags.number("--seconds", run_.seconds, 0.01, 1e7, "How long to run");
    flags.number("--oltp-threads", run_.oltp_threads, 0, 1024, "Threads that run transactions");
    flags.number("--olap-streams", run_.olap_streams, 0, 1024, "Sessions that run the 22 queries");
    flags.choice("--isolation", run_.isolation,
                 {"serializable", "repeatable-read", "read-committed"}, "Of the transactions");
    flags.choice("--layout", layout_, {"auto", "column", "row"}, "Of the tables' hot data");
    flags.number("--seed", run_.scale.seed, 0, ~0U, "Chooses the data and the transactions");
    flags.toggle("--json", json_, "Print the results as one JSON object");
    flags.text("--report", report_path_, "FILE", "Also write the results as a web page");
    flags.text("--export", export_directory_, "DIR", "Only write the data as CSV, and the SQL");
    database_flags_.snapshot_interval_ms = 1000;
    database_flags_.declare(flags);
  }

  int run() override {
    bench::Progress progress;
    if (!export_directory_.empty()) {
      bench::ch::export_files(export_directory_, run_.scale, progress);
      return 0;
    }
    std::ranges::replace(run_.isolation, '-', ' ');

    // Opened first, so that a bad path does not cost a whole run.
    std::optional<formats::OutputFile> page;
    if (!report_path_.empty()) page.emplace(report_path_);
    run_.map_vectors = page.has_value();

    engine::DatabaseOptions options = database_flags_.options();
    // A snapshot serves queries until the next is ready, which may be a little late.
    run_.max_staleness = options.snapshot_interval * 3 / 2;
    if (run_.olap_streams == 0) options.snapshot_interval = {};
    engine::Database database(options);
    bench::ch::load(database, run_.scale, progress, layout_);
    const bench::ch::RunResult result = bench::ch::run(database, run_, progress);

    progress.clear();
    fmt::print("{}", json_ ? json_report(result) + '\n' : text_report(result));
    if (page) {
      page->write(html_report(result));
      page->close();
    }
    return result.audit.violations.empty() ? 0 : 1;
  }

 private:
  bench::ch::RunOptions run_;
  DatabaseFlags database_flags_;
  std::string layout_ = "auto";
  std::string report_path_;
  std::string export_directory_;
  bool json_ = false;
};

const Registration kCh("ch", "Run CH-benCHmark: transactions and queries at once",
                       make_command<ChCommand>);

}  // namespace
}  // namespace tine::cli
