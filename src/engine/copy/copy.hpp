#pragma once

#include <string_view>

#include "base/function_ref.hpp"
#include "engine/result_handler.hpp"
#include "engine/statement_context.hpp"
#include "sql/parser.hpp"

namespace tine::engine::copy {

/// COPY in either direction. It consumes its input, so it must not be retried.
Completion execute(StatementContext& context, const sql::ParsedStatement& parsed);

/// Loads the rows that `produce` adds, under the same rules as COPY FROM: all columns, in the
/// table's order and types.
void append(StatementContext& context, std::string_view table, FunctionRef<void(RowSink&)> produce);

}  // namespace tine::engine::copy
