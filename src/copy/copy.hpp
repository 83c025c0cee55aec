#pragma once

#include <string_view>

#include "base/function_ref.hpp"
#include "execution/result_handler.hpp"
#include "execution/statement_context.hpp"
#include "parser/parser.hpp"

namespace tine::copy {

/// COPY in either direction. It consumes its input, so it must not be retried.
execution::Completion execute(execution::StatementContext& context,
                              const parser::ParsedStatement& parsed);

/// Loads the rows that `produce` adds, under the same rules as COPY FROM: all columns, in the
/// table's order and types.
void append(execution::StatementContext& context, std::string_view table,
            FunctionRef<void(RowSink&)> produce);

}  // namespace tine::copy
