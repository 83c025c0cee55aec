#include "engine/commands/cursor.hpp"

#include <algorithm>

#include "binder/binder.hpp"
#include "engine/commands/handlers.hpp"

namespace tine::engine::commands {
namespace {

// The bits of DeclareCursorStmt::options.
constexpr int kBinaryCursor = 0x01;
constexpr int kNoScrollCursor = 0x04;
constexpr int kHeldCursor = 0x20;

/// A FETCH as a jump, and then so many steps of one row that each yield it.
struct Movement {
  int64_t start = 0;
  int64_t steps = 0;  ///< Negative for backwards.
};

Movement movement_for(const Cursor& cursor, const pg::FetchStmt& statement) {
  const auto past_end = static_cast<int64_t>(cursor.rows.size()) + 1;
  const int64_t count = std::clamp(statement.how_many, -past_end, past_end);
  const auto to_row = [&](int64_t row) -> Movement {
    if (row <= 0) return {0, 0};
    return row >= past_end ? Movement{past_end, 0} : Movement{row - 1, 1};
  };
  switch (statement.direction) {
    case PG_QUERY__FETCH_DIRECTION__FETCH_ABSOLUTE:
      return to_row(count < 0 ? past_end + count : count);
    case PG_QUERY__FETCH_DIRECTION__FETCH_RELATIVE: return to_row(cursor.position + count);
    default:
      if (count == 0) return to_row(cursor.position);
      return {cursor.position,
              statement.direction == PG_QUERY__FETCH_DIRECTION__FETCH_BACKWARD ? -count : count};
  }
}

}  // namespace

Cursor& find_cursor(SessionState& session, std::string_view name) {
  const auto found = session.cursors.find(name);
  if (found == session.cursors.end())
    throw Error(sqlstate::kInvalidCursorName, "cursor \"{}\" does not exist", name);
  return *found->second;
}

void close_ended_cursors(SessionState& session) {
  const execution::TransactionBlock& transaction = session.transaction;
  const bool idle = transaction.state() == execution::TransactionBlock::State::Idle;
  std::erase_if(session.cursors, [&](const auto& entry) {
    return !entry.second->held && (idle || entry.second->transaction != transaction.number());
  });
}

execution::Completion declare_cursor(CommandContext& context,
                                     const parser::ParsedStatement& parsed) {
  const pg::DeclareCursorStmt& statement = *parsed.node->declare_cursor_stmt;
  SessionState& session = context.state;
  const std::string name = statement.portalname;
  auto cursor = std::make_unique<Cursor>();
  cursor->scrolls = (statement.options & kNoScrollCursor) == 0;
  cursor->held = (statement.options & kHeldCursor) != 0;
  cursor->transaction = session.transaction.number();
  if (statement.options & kBinaryCursor) throw not_supported("DECLARE BINARY CURSOR");
  if (!cursor->held && !session.transaction.in_block()) {
    throw Error(sqlstate::kNoActiveTransaction,
                "DECLARE CURSOR can only be used in transaction blocks");
  }
  if (session.cursors.contains(name))
    throw Error(sqlstate::kDuplicateCursor, "cursor \"{}\" already exists", name);

  context.run(
      [&](const binder::BindOptions& options) {
        return binder::bind(parsed, *statement.query, options);
      },
      *cursor);
  context.transaction().on_rollback([&session, name] { session.cursors.erase(name); });
  session.cursors.emplace(name, std::move(cursor));
  return {"DECLARE CURSOR"};
}

execution::Completion fetch(CommandContext& context, const pg::FetchStmt& statement) {
  Cursor& cursor = find_cursor(context.state, statement.portalname);
  const auto [start, steps] = movement_for(cursor, statement);
  if (!cursor.scrolls && (start < cursor.position || steps < 0)) {
    throw Error(sqlstate::kObjectNotInPrerequisiteState, "cursor can only scan forward")
        .with_hint("Declare it with SCROLL option to enable backward scan.");
  }
  if (!statement.ismove) context.handler.begin_rows(cursor.columns);
  const auto past_end = static_cast<int64_t>(cursor.rows.size()) + 1;
  int64_t fetched = 0;
  for (cursor.position = start; fetched < std::abs(steps); ++fetched) {
    cursor.position = std::clamp<int64_t>(cursor.position + (steps > 0 ? 1 : -1), 0, past_end);
    if (cursor.position == 0 || cursor.position == past_end) break;
    if (!statement.ismove) context.handler.add_row(cursor.rows[cursor.position - 1]);
  }
  return {statement.ismove ? "MOVE" : "FETCH", fetched};
}

execution::Completion close_cursor(CommandContext& context, const pg::ClosePortalStmt& statement) {
  if (*statement.portalname == '\0') {
    context.state.cursors.clear();
    return {"CLOSE CURSOR ALL"};
  }
  find_cursor(context.state, statement.portalname);
  context.state.cursors.erase(statement.portalname);
  return {"CLOSE CURSOR"};
}

}  // namespace tine::engine::commands
