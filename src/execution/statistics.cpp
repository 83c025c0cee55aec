#include "execution/statistics.hpp"

#include "catalog/statistics.hpp"
#include "catalog/table.hpp"
#include "execution/executor.hpp"
#include "execution/session_context.hpp"

namespace tine::execution {

void analyze_table(SessionContext& session, const catalog::Table& table) {
  mvcc::Transaction& rows = session.transaction.rows;
  rows.lock_table(table.id, mvcc::TableLockMode::AccessShare);
  // A procedure is planned when it is first called, on the snapshot of the statement that calls.
  catalog::analyze(table,
                   session.executor->is_running() ? rows.next_statement() : rows.begin_statement());
}

}  // namespace tine::execution
