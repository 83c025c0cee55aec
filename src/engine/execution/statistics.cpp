#include "engine/execution/statistics.hpp"

#include "catalog/statistics.hpp"
#include "catalog/table.hpp"
#include "engine/session_state.hpp"

namespace tine::engine {

void analyze_table(SessionState& session, const catalog::Table& table) {
  mvcc::Transaction& rows = session.transaction.rows;
  rows.lock_shared(table.id);
  catalog::analyze(table, rows.has_snapshot() ? rows.next_statement() : rows.begin_statement());
}

}  // namespace tine::engine
