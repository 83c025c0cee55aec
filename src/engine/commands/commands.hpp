#pragma once

#include <span>

#include "engine/session.hpp"
#include "engine/statement_context.hpp"
#include "sql/parser.hpp"

// Utility statements: all that is not planned and compiled.

namespace tine::engine::commands {

Completion execute(StatementContext& context, const sql::ParsedStatement& parsed);

/// What a utility statement takes and gives, without running it.
Signature describe(SessionState& session, const sql::ParsedStatement& parsed,
                   std::span<const Type> declared);

/// Throws 25P02 if the transaction has failed, unless `parsed` is a way out of it.
void refuse_in_failed_transaction(const SessionState& session, const sql::ParsedStatement& parsed);
void refuse_in_failed_transaction(const SessionState& session);

}  // namespace tine::engine::commands
