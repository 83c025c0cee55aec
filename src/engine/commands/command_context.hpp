#pragma once

#include <span>

#include "engine/session_state.hpp"
#include "execution/statement_context.hpp"

namespace tine::engine::commands {

/// The context of a statement that may also change the session itself.
struct CommandContext : execution::StatementContext {
  CommandContext(SessionState& state, execution::ResultHandler& handler,
                 std::span<const Type> parameter_types = {}, Row parameters = {})
      : StatementContext(state, handler, parameter_types, parameters), state(state) {}

  SessionState& state;
};

}  // namespace tine::engine::commands
