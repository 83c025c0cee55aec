#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>

#include "base/report.hpp"
#include "base/version.hpp"
#include "bench/ch/load.hpp"
#include "bench/ch/workload.hpp"
#include "bench/driver/driver.hpp"
#include "bench/driver/query_choice.hpp"
#include "bench/driver/report.hpp"
#include "bench/workloads/user_workload.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "cli/flag_values.hpp"
#include "cli/table_import.hpp"
#include "formats/file.hpp"
#include "formats/import/column_names.hpp"
#include "formats/import/file_format.hpp"
#include "memory/accounting.hpp"
#include "types/quoting.hpp"

namespace tine::cli {
namespace {

namespace driver = bench::driver;

/// As `tine import` does, but only into a table that exists. Digits before the table's name put
/// files in order.
void import_data_file(engine::Session& session, const std::filesystem::path& path) {
  std::string name = formats::FileName(path.string()).stem;
  name.erase(0, name.find_first_not_of("0123456789_-"));
  const std::string table = quote_identifier(formats::column_name_of(name));
  driver::SqlFile{.path = path}.naming_errors([&] { session.prepare("SELECT FROM " + table); });
  const formats::ImportOptions options;
  TableImport import(session, table, options);
  import.survey(path, "");
  write_to_stderr(import.load());
}

std::optional<formats::OutputFile> open_unless_empty(const std::string& path) {
  return path.empty() ? std::nullopt : std::make_optional<formats::OutputFile>(path);
}

void write_and_close(formats::OutputFile& file, std::string_view text) {
  file.write(text);
  file.close();
}

class ChCommand : public Command {
 public:
  ChCommand() { database_flags_.snapshot_interval_ms = 1000; }

  void declare(Flags& flags) override {
    flags.number("--scale,--warehouses", scale_.warehouses, 1, 100'000, "Size: about 100 MB each");
    flags.text("--workload", workload_directory_, "DIR", "Run this workload in place of CH");
    flags.number("--seconds", run_.seconds, 0.01, 1e7, "How long to measure");
    flags.number("--warmup", run_.warmup_seconds, 0, 1e7, "Seconds before that, not counted");
    flags.number("--rate", run_.rate, 0, 1e9, "Transactions per second; 0 for no limit");
    flags.text("--mix", mix_, "LIST", "Transactions' weights, such as new_order=3,payment=1");
    flags.text("--queries", queries_, "LIST", "Only these queries, such as 1,6,10-12");
    flags.number("--oltp-threads", run_.oltp_threads, 0, 1024, "Threads that run transactions");
    flags.number("--olap-streams", run_.olap_streams, 0, 1024, "Sessions that run the queries");
    flags.choice("--isolation", isolation_, {"serializable", "repeatable-read", "read-committed"},
                 "Of the transactions");
    flags.choice("--layout", layout_, {"auto", "column", "row"}, "Of the tables' hot data");
    flags.number("--seed", scale_.seed, 0, ~0U, "Chooses the data and the transactions");
    flags.toggle("--frontier", frontier_, "Sweep the rate: queries against transactions");
    flags.text("--plot", plot_path_, "FILE", "Also write the frontier as SVG");
    flags.toggle("--json", json_, "Print the results as one JSON object");
    flags.text("--report", report_path_, "FILE", "Also write the results as a web page");
    flags.text("--export", export_directory_, "DIR", "Only write the data as CSV, and the SQL");
    database_flags_.declare(flags);
  }

  int run() override {
    refuse_contradictions();
    if (!export_directory_.empty()) {
      bench::ch::export_files(export_directory_, scale_, progress_);
      return 0;
    }
    choose_workload();
    // Opened first, so that a bad path does not cost a whole run.
    std::optional<formats::OutputFile> page = open_unless_empty(report_path_);
    std::optional<formats::OutputFile> plot = open_unless_empty(plot_path_);
    run_.map_vectors = page.has_value();
    run_.isolation = isolation_;
    std::ranges::replace(run_.isolation, '-', ' ');
    database_options_ = database_flags_.options();
    // A snapshot serves queries until the next is ready, which may be a little late.
    run_.max_staleness = database_options_.snapshot_interval * 3 / 2;

    const auto measure = [this](const driver::RunOptions& options) { return run_once(options); };
    std::optional<driver::Frontier> sweep;
    if (frontier_) sweep = driver::sweep_frontier(run_, measure);
    const driver::RunResult result = sweep ? sweep->fastest_mixed() : measure(run_);

    print(result, sweep ? &*sweep : nullptr);
    if (page) write_and_close(*page, html_report(result, sweep ? &*sweep : nullptr));
    if (plot && sweep) write_and_close(*plot, frontier_svg(*sweep));
    return consistent_ ? 0 : 1;
  }

 private:
  static void refuse_if(bool is_wrong, std::string_view message) {
    if (is_wrong) throw Error(sqlstate::kInvalidParameterValue, "{}", message);
  }

  void refuse_contradictions() const {
    refuse_if(!export_directory_.empty() && !workload_directory_.empty(),
              "--export writes CH-benCHmark, and cannot be used with --workload");
    refuse_if(!plot_path_.empty() && !frontier_, "--plot needs --frontier");
    refuse_if(frontier_ && (run_.oltp_threads == 0 || run_.olap_streams == 0),
              "--frontier needs both transactions and queries");
  }

  void choose_workload() {
    if (workload_directory_.empty()) {
      workload_ = std::make_unique<bench::ch::Workload>(scale_);
    } else {
      workload_ = std::make_unique<bench::workloads::UserWorkload>(
          workload_directory_, scale_.warehouses, scale_.seed, import_data_file);
    }
    refuse_if(run_.oltp_threads > 0 && workload_->mix.kinds().empty(),
              "the workload has no transactions/*.sql: add some, or pass --oltp-threads 0");
    refuse_if(run_.olap_streams > 0 && workload_->queries.empty(),
              "the workload has no queries/*.sql: add some, or pass --olap-streams 0");
    if (!mix_.empty()) workload_->mix.set_weights(mix_);
    if (!queries_.empty()) workload_->queries = choose_queries(workload_->queries, queries_);
  }

  /// On a new database.
  driver::RunResult run_once(const driver::RunOptions& run) {
    engine::DatabaseOptions options = database_options_;
    if (run.olap_streams == 0) options.snapshot_interval = {};
    if (frontier_) {
      progress_.note(fmt::format("Frontier, run {}", ++runs_));
      if (!options.data_directory.empty()) {
        std::error_code reported_by_the_database;
        std::filesystem::create_directory(options.data_directory, reported_by_the_database);
        options.data_directory += fmt::format("/run-{}", runs_);
      }
    }
    engine::Database database(options);
    workload_->load(database, progress_, layout_);
    driver::RunResult result = driver::run(database, *workload_, run, progress_);

    progress_.clear();
    for (const std::string& warning : result.warnings()) report("warning: {}", warning);
    if (frontier_) {
      for (const std::string& violation : result.audit.violations) report("{}", violation);
    }
    consistent_ &= result.audit.violations.empty();
    return result;
  }

  void print(const driver::RunResult& result, const driver::Frontier* sweep) {
    if (!json_) {
      fmt::print("{}{}", text_report(result), sweep ? '\n' + frontier_table(*sweep) : "");
      return;
    }
    bench::JsonObject object = json_report(result);
    object.number("warehouses", scale_.warehouses).number("seed", scale_.seed);
    object.object("config", config());
    if (sweep) object.raw("frontier", frontier_json(*sweep));
    fmt::print("{}\n", object.str());
  }

  bench::JsonObject config() {
    bench::JsonObject weights;
    for (const auto& [name, weight] : workload_->mix.kinds()) weights.number(name, weight);
    return flag_values(*this)
        .number("memory_limit", memory_limit())
        .number("checkpoint_log_size", database_options_.checkpoint_log_bytes)
        .object("weights", weights)
        .text("version", version());
  }

  bench::ch::Scale scale_;
  driver::RunOptions run_;
  DatabaseFlags database_flags_;
  std::string workload_directory_;
  std::string mix_;
  std::string queries_;
  std::string isolation_ = "serializable";
  std::string layout_ = "auto";
  std::string report_path_;
  std::string plot_path_;
  std::string export_directory_;
  bool frontier_ = false;
  bool json_ = false;

  bench::Progress progress_;
  std::unique_ptr<driver::Workload> workload_;
  engine::DatabaseOptions database_options_;
  unsigned runs_ = 0;
  bool consistent_ = true;
};

const Registration kCh("ch", "Run CH-benCHmark or your own workload: transactions and queries",
                       make_command<ChCommand>);

}  // namespace
}  // namespace tine::cli
