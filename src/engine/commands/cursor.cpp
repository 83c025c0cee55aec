#include "engine/commands/cursor.hpp"

#include <algorithm>

#include "binder/binder.hpp"
#include "engine/commands/handlers.hpp"
#include "engine/prepared_statement.hpp"

namespace tine::engine::commands {
namespace {

using BlockState = execution::TransactionBlock::State;

// The bits of DeclareCursorStmt::options.
constexpr int kBinaryCursor = 0x01;
constexpr int kNoScrollCursor = 0x04;
constexpr int kHeldCursor = 0x20;

/// A FETCH as a jump, and then so many steps of one row that each yield it.
struct Movement {
  int64_t start = 0;
  int64_t steps = 0;  ///< Negative for backwards.
};

int64_t bounded_count(const Cursor& cursor, const pg::FetchStmt& statement) {
  return std::clamp(statement.how_many, -cursor.past_end(), cursor.past_end());
}

int64_t furthest_row(const Cursor& cursor, const pg::FetchStmt& statement) {
  const int64_t count = bounded_count(cursor, statement);
  if (statement.direction == PG_QUERY__FETCH_DIRECTION__FETCH_ABSOLUTE)
    return count < 0 ? cursor.past_end() : count;
  const bool is_backward = statement.direction == PG_QUERY__FETCH_DIRECTION__FETCH_BACKWARD;
  return cursor.position() + std::max<int64_t>(is_backward ? -count : count, 0);
}

Movement movement_for(const Cursor& cursor, const pg::FetchStmt& statement) {
  const int64_t past_end = cursor.past_end();
  const int64_t count = bounded_count(cursor, statement);
  const auto to_row = [&](int64_t row) -> Movement {
    if (row <= 0) return {0, 0};
    return row >= past_end ? Movement{past_end, 0} : Movement{row - 1, 1};
  };
  switch (statement.direction) {
    case PG_QUERY__FETCH_DIRECTION__FETCH_ABSOLUTE:
      return to_row(count < 0 ? past_end + count : count);
    case PG_QUERY__FETCH_DIRECTION__FETCH_RELATIVE: return to_row(cursor.position() + count);
    default:
      if (count == 0) return to_row(cursor.position());
      return {cursor.position(),
              statement.direction == PG_QUERY__FETCH_DIRECTION__FETCH_BACKWARD ? -count : count};
  }
}

void run_portal(SessionState& session, Cursor& portal) {
  // A chain of these would nest without limit.
  const parser::ParsedStatement* utility = portal.statement->utility();
  if (utility && PG_AS(*utility->node, FETCH_STMT, fetch_stmt))
    throw not_supported("FETCH from a portal that is bound to another FETCH");
  portal.run([&] {
    portal.complete(
        portal.statement->run(session, portal.parameters, portal, execution::Ending::LeaveOpen));
  });
}

}  // namespace

void require_free_cursor_name(const SessionState& session, std::string_view name) {
  if (session.cursors.contains(name))
    throw Error(sqlstate::kDuplicateCursor, "cursor \"{}\" already exists", name);
}

void add_cursor(SessionState& session, const std::shared_ptr<Cursor>& cursor) {
  execution::TransactionBlock& transaction = session.transaction;
  cursor->transaction = transaction.number() + (transaction.state() == BlockState::Idle ? 1 : 0);
  if (cursor->held || transaction.has_savepoints()) {
    transaction.rows.on_rollback([added = std::weak_ptr(cursor)] {
      if (const auto open = added.lock()) open->rolled_back = true;
    });
  }
  session.cursors.emplace(cursor->name, cursor);
}

std::shared_ptr<Cursor> find_cursor(SessionState& session, std::string_view name) {
  const auto found = session.cursors.find(name);
  if (found == session.cursors.end())
    throw Error(sqlstate::kInvalidCursorName, "cursor \"{}\" does not exist", name);
  return found->second;
}

void close_ended_cursors(SessionState& session) {
  const execution::TransactionBlock& transaction = session.transaction;
  if (transaction.state() == BlockState::Failed) return;
  const bool idle = transaction.state() == BlockState::Idle;
  std::erase_if(session.cursors, [&](const auto& entry) {
    const Cursor& cursor = *entry.second;
    return cursor.rolled_back ||
           (!cursor.held && (idle || cursor.transaction != transaction.number()));
  });
}

void run_bound_queries(SessionState& session) {
  for (const auto& [name, cursor] : session.cursors) {
    if (cursor->state() == Cursor::State::Bound && !cursor->statement->may_write())
      run_portal(session, *cursor);
  }
}

execution::Completion declare_cursor(CommandContext& context,
                                     const parser::ParsedStatement& parsed) {
  const pg::DeclareCursorStmt& statement = *parsed.node->declare_cursor_stmt;
  const auto cursor = std::make_shared<Cursor>();
  cursor->name = statement.portalname;
  cursor->scrolls = (statement.options & kNoScrollCursor) == 0;
  cursor->held = (statement.options & kHeldCursor) != 0;
  if (statement.options & kBinaryCursor) throw not_supported("DECLARE BINARY CURSOR");
  if (!cursor->held) context.require_block("DECLARE CURSOR");
  require_free_cursor_name(context.state, cursor->name);

  const auto bind = [&](const binder::BindOptions& options) {
    algebra::Statement query = binder::bind(parsed, *statement.query, options);
    cursor->locked_rows.add_row_ids(query);
    return query;
  };
  cursor->run([&] { cursor->complete({"SELECT", context.run(bind, *cursor)}); });
  cursor->locked_rows.set_locking_statement(context.transaction().view().statement);
  add_cursor(context.state, cursor);
  return {"DECLARE CURSOR"};
}

execution::Completion fetch(CommandContext& context, const pg::FetchStmt& statement) {
  const std::shared_ptr<Cursor> cursor = find_cursor(context.state, statement.portalname);
  cursor->require_rows();
  if (cursor->state() == Cursor::State::Bound) run_portal(context.state, *cursor);
  cursor->look_ahead(context.state, furthest_row(*cursor, statement));
  const auto [start, steps] = movement_for(*cursor, statement);
  if (statement.ismove) return {"MOVE", cursor->move(start, steps, [](Row) {})};
  context.handler.begin_rows(cursor->signature().columns);
  return {"FETCH", cursor->move(start, steps, [&](Row row) { context.handler.add_row(row); })};
}

execution::Completion close_cursor(CommandContext& context, const pg::ClosePortalStmt& statement) {
  if (*statement.portalname == '\0') {
    context.state.cursors.clear();
    return {"CLOSE CURSOR ALL"};
  }
  context.state.cursors.erase(find_cursor(context.state, statement.portalname)->name);
  return {"CLOSE CURSOR"};
}

}  // namespace tine::engine::commands
