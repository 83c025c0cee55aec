#include "compiler/operators/nullability.hpp"

#include "algebra/operators.hpp"
#include "catalog/table.hpp"
#include "compiler/expressions/evaluate.hpp"

namespace tine::compiler {
namespace {

using algebra::ColumnSet;

bool is_never_null(const algebra::Expression& expression, const ColumnSet& never_null) {
  return !may_be_null(expression, [&](algebra::ColumnId id) { return !never_null.contains(id); });
}

ColumnSet never_null_in_table(const algebra::TableAccess& access) {
  ColumnSet result;
  for (const auto& [position, column] : access.columns) {
    if (access.table->columns[position].not_null) result.insert(column.id);
  }
  if (access.row_id) result.insert(access.row_id->id);
  return result;
}

ColumnSet never_null_in_groups(const algebra::Aggregate& aggregate, const ColumnSet& input) {
  ColumnSet result;
  for (const auto& [column, value] : aggregate.keys) {
    if (is_never_null(*value, input)) result.insert(column.id);
  }
  for (const algebra::AggregateCall& call : aggregate.aggregates) {
    const bool counts = call.function <= algebra::AggregateFunction::Count;
    if (counts ||
        (!aggregate.keys.empty() && !call.filter && is_never_null(*call.argument, input))) {
      result.insert(call.result.id);
    }
  }
  return result;
}

}  // namespace

bool Nullability::may_be_null(const algebra::Operator& producer, algebra::ColumnId column) {
  return !never_null(producer).contains(column);
}

bool Nullability::may_be_null(const algebra::Operator& producer,
                              const algebra::Expression& expression) {
  return !is_never_null(expression, never_null(producer));
}

const ColumnSet& Nullability::never_null(const algebra::Operator& op) {
  if (const auto found = never_null_.find(&op); found != never_null_.end()) return found->second;
  ColumnSet columns = derive(op);
  return never_null_.emplace(&op, std::move(columns)).first->second;
}

ColumnSet Nullability::derive(const algebra::Operator& op) {
  using algebra::JoinKind;
  using Kind = algebra::OperatorKind;
  switch (op.kind) {
    case Kind::TableScan:
    case Kind::IndexScan: return never_null_in_table(*algebra::table_access(op));
    case Kind::Filter:
    case Kind::Sort:
    case Kind::Limit:
    case Kind::Window: return never_null(op.input());
    case Kind::Share: return never_null(op.input(1));
    case Kind::Aggregate:
      return never_null_in_groups(*op.as<algebra::Aggregate>(), never_null(op.input()));
    case Kind::Map: {
      ColumnSet result = never_null(op.input());
      for (const auto& [column, value] : op.as<algebra::Map>()->definitions) {
        if (is_never_null(*value, result)) result.insert(column.id);
      }
      return result;
    }
    case Kind::Join: {
      const auto& join = *op.as<algebra::Join>();
      if (join.join_kind == JoinKind::Full) return {};
      ColumnSet result = never_null(op.input(0));
      if (join.join_kind == JoinKind::Inner) result |= never_null(op.input(1));
      if (join.join_kind == JoinKind::Mark && !join.mark_test) result.insert(join.mark.id);
      return result;
    }
    default: return {};
  }
}

}  // namespace tine::compiler
