#pragma once

#include "algebra/statement.hpp"
#include "base/function_ref.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/operators/producer.hpp"

// Code for the runtime::DatumRows at the address `rows`.

namespace tine::compiler {

/// Empties it and fills it with the query's output, in Worker::retained.
void collect_rows(Producer& producer, Scope& scope, const algebra::Query& query, ir::Value rows);

ir::Value count_of_rows(ir::Value rows);

/// `body` gets the address of each row's first Datum. The look-ups that it offers to `lookahead`
/// are prefetched.
void for_each_row(Scope& scope, ir::Value rows, const LookaheadPlanner* lookahead,
                  FunctionRef<void(ir::Value, ir::Loop)> body);

/// The rows of a table parameter, from the address of the runtime::Arguments.
ir::Value table_argument(ir::Value arguments, size_t index);

}  // namespace tine::compiler
