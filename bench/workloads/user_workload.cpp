#include "bench/workloads/user_workload.hpp"

#include <strings.h>

#include <utility>

#include "bench/common/row_counter.hpp"
#include "bench/workloads/folder.hpp"
#include "bench/workloads/sql_terminal.hpp"

namespace tine::bench::workloads {
namespace {

void run_script(engine::Session& session, const driver::SqlFile& script) {
  RowCounter ignored;
  script.naming_errors([&] {
    session.execute(script.text, ignored);
    if (session.transaction_status() != engine::TransactionStatus::Idle)
      throw Error(sqlstate::kInvalidParameterValue, "the file leaves a transaction open");
  });
}

/// So that a mistake shows before the run, and an empty file is not timed as a query.
void require_query(engine::Session& session, const driver::SqlFile& file) {
  file.naming_errors([&] {
    const engine::PreparedPtr prepared = session.prepare(file.text);
    const execution::StatementSignature& signature = engine::Session::signature(*prepared);
    if (!signature.returns_rows || !signature.parameters.empty())
      throw Error(sqlstate::kInvalidParameterValue, "expected one query without parameters");
  });
}

}  // namespace

UserWorkload::UserWorkload(const std::filesystem::path& folder, unsigned scale, unsigned seed,
                           Importer import)
    : scale_(scale),
      seed_(seed),
      import_(std::move(import)),
      schema_(read_file(folder / "schema.sql")),
      data_(files_in(folder / "data")),
      procedures_(read_sql_files(folder / "procedures")),
      transactions_(read_sql_files(folder / "transactions")) {
  title = std::filesystem::canonical(folder).filename();
  size = fmt::format("scale {}", scale);
  queries = read_sql_files(folder / "queries");
  conditions = read_sql_files(folder / "consistency");
  for (const driver::SqlFile& transaction : transactions_) mix.add({transaction.name});
  if (std::filesystem::exists(folder / "mix.txt")) {
    const driver::SqlFile weights = read_file(folder / "mix.txt");
    weights.naming_errors([&] { mix.set_weights(weights.text); });
  }
}

void UserWorkload::load(engine::Database& database, Progress& progress,
                        std::string_view layout) const {
  engine::Session session(database);
  set_up(session);
  session.set("tine.default_layout", layout);
  run_script(session, schema_);
  for (const std::filesystem::path& path : data_) {
    progress.note(fmt::format("Loading {}", path.string()));
    if (strcasecmp(path.extension().c_str(), ".sql") == 0) {
      run_script(session, read_file(path));
    } else {
      import_(session, path);
    }
  }
  for (const driver::SqlFile& procedure : procedures_) run_script(session, procedure);
  for (const driver::SqlFile& query : queries) require_query(session, query);
  for (const driver::SqlFile& condition : conditions) require_query(session, condition);
}

void UserWorkload::set_up(engine::Session& session) const {
  session.set("workload.scale", std::to_string(scale_));
  session.set("workload.seed", std::to_string(seed_));
}

std::unique_ptr<driver::Terminal> UserWorkload::terminal(engine::Session& session, unsigned number,
                                                         unsigned count) const {
  session.set("workload.thread", std::to_string(number));
  session.set("workload.threads", std::to_string(count));
  return std::make_unique<SqlTerminal>(session, transactions_, mix, Random{seed_, number});
}

}  // namespace tine::bench::workloads
