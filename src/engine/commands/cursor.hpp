#pragma once

#include <memory>
#include <string_view>

#include "engine/cursor.hpp"

// A session's cursors and named portals, which share one set of names.

namespace tine::engine::commands {

/// Throws 42P03.
void require_free_cursor_name(const SessionState& session, std::string_view name);
/// It belongs to the running transaction, or else to the next.
void add_cursor(SessionState& session, const std::shared_ptr<Cursor>& cursor);
/// Throws 34000.
std::shared_ptr<Cursor> find_cursor(SessionState& session, std::string_view name);
void close_ended_cursors(SessionState& session);

/// A portal shows no change that its session makes after the Bind. So before a statement that may
/// write, this runs the queries that are still waiting for their first Execute.
void run_bound_queries(SessionState& session);

}  // namespace tine::engine::commands
