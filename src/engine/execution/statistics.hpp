#pragma once

namespace tine::catalog {
struct Table;
}

namespace tine::engine {

class SessionState;

/// Samples `table` as the session's transaction sees it. A statement may be under way.
void analyze_table(SessionState& session, const catalog::Table& table);

}  // namespace tine::engine
