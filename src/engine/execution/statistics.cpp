#include "engine/execution/statistics.hpp"

#include "catalog/statistics.hpp"
#include "catalog/table.hpp"
#include "engine/execution/executor.hpp"
#include "engine/session_state.hpp"

namespace tine::engine {

void analyze_table(SessionState& session, const catalog::Table& table) {
  mvcc::Transaction& rows = session.transaction.rows;
  rows.lock_shared(table.id);
  // A procedure is planned when it is first called, on the snapshot of the statement that calls.
  catalog::analyze(table,
                   session.executor->is_running() ? rows.next_statement() : rows.begin_statement());
}

}  // namespace tine::engine
