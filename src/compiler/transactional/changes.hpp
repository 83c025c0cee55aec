#pragma once

#include <span>

#include "algebra/modification.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/operators/producer.hpp"
#include "runtime/change/row_changes.hpp"

// What the translators of Insert, Update and Delete share.

namespace tine::compiler {

const runtime::ChangeTarget* insert_target(Scope& scope, const catalog::Table& table);
const runtime::ChangeTarget* update_target(Producer& producer, Scope& scope,
                                           const catalog::Table& table,
                                           std::span<const mvcc::ColumnId> columns);

/// `datums` gives the values that are about to be written to the target's columns.
void apply_checks(Scope& row, const runtime::ChangeTarget* target,
                  std::span<const algebra::Check> checks, FunctionRef<ir::Value()> datums);

/// Produces the input of `op`, in order and on the transaction's thread.
void produce_changed_rows(Producer& producer, Scope& scope, const algebra::Operator& op,
                          const Demand& demand, Consumer consume);

/// Writing in bulk or in batches costs an allocation, which only inputs that are known to be small
/// do not repay.
bool may_have_many_rows(const algebra::Operator& input);

/// Whether the plan inserts, updates or deletes.
bool changes_rows(const algebra::Operator& plan);

}  // namespace tine::compiler
