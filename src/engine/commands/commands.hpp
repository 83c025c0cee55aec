#pragma once

#include <span>

#include "engine/commands/command_context.hpp"
#include "engine/session.hpp"
#include "parser/parser.hpp"

// Utility statements: all that is not planned and compiled.

namespace tine::engine::commands {

execution::Completion execute(CommandContext& context, const parser::ParsedStatement& parsed);

/// What a utility statement takes and gives, without running it.
execution::StatementSignature describe(SessionState& session, const parser::ParsedStatement& parsed,
                                       std::span<const Type> declared);

/// Throws 25P02 if the transaction has failed, unless `parsed` is a way out of it.
void refuse_in_failed_transaction(const SessionState& session,
                                  const parser::ParsedStatement& parsed);
void refuse_in_failed_transaction(const SessionState& session);

}  // namespace tine::engine::commands
