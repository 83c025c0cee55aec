#pragma once

namespace tine::catalog {
struct Table;
}

namespace tine::execution {

class SessionContext;

/// Samples `table` as the session's transaction sees it. A statement may be under way.
void analyze_table(SessionContext& session, const catalog::Table& table);

}  // namespace tine::execution
