#include "algebra/nulls.hpp"

#include <algorithm>

#include "algebra/analysis.hpp"
#include "algebra/operators.hpp"
#include "catalog/table.hpp"

namespace tine::algebra {
namespace {

/// Adds the columns of `expression` whose being NULL is enough for `rules_out` to hold.
void add_ruled_out(const Expression& expression,
                   bool (*rules_out)(const Expression&, const ColumnSet&), ColumnSet& non_null) {
  (used_columns(expression) - non_null).for_each([&](ColumnId id) {
    ColumnSet single;
    single.insert(id);
    if (rules_out(expression, single)) non_null.insert(id);
  });
}

void add_rejected(const Expressions& conditions, ColumnSet& non_null) {
  for (const ExpressionPtr& condition : conditions)
    add_ruled_out(*condition, rejects_nulls, non_null);
}

void add_never_null(const std::vector<Definition>& definitions, ColumnSet& non_null) {
  for (const Definition& definition : definitions) {
    if (is_never_null(*definition.value, non_null)) non_null.insert(definition.column.id);
  }
}

ColumnSet non_null_of_table(const TableAccess& access) {
  ColumnSet non_null;
  for (const TableColumn& column : access.columns) {
    if (access.is_never_null(column.position)) non_null.insert(column.column.id);
  }
  if (access.row_id) non_null.insert(access.row_id->id);
  return non_null;
}

ColumnSet non_null_of_join(const Join& join, Nullability& inputs) {
  if (join.join_kind == JoinKind::Full) return {};
  ColumnSet non_null = inputs.non_null_columns(join.input(0));
  if (join.join_kind == JoinKind::Inner) non_null |= inputs.non_null_columns(join.input(1));
  if (join.join_kind == JoinKind::Inner || join.join_kind == JoinKind::Semi) {
    add_rejected(join.conditions, non_null);
    for (const JoinKey& key : join.keys) {
      if (key.nulls_equal) continue;
      add_ruled_out(*key.left, propagates_nulls, non_null);
      add_ruled_out(*key.right, propagates_nulls, non_null);
    }
  }
  if (join.join_kind == JoinKind::Mark && !join.mark_test) non_null.insert(join.mark.id);
  return non_null;
}

ColumnSet non_null_of_aggregate(const Aggregate& aggregate, Nullability& inputs) {
  ColumnSet non_null = inputs.non_null_columns(aggregate.input());
  add_never_null(aggregate.keys, non_null);
  for (const AggregateCall& call : aggregate.aggregates) {
    const bool counts =
        call.function == AggregateFunction::CountRows || call.function == AggregateFunction::Count;
    if (counts ||
        (!aggregate.keys.empty() && !call.filter && is_never_null(*call.argument, non_null))) {
      non_null.insert(call.result.id);
    }
  }
  return non_null;
}

ColumnSet non_null_of_union(const UnionAll& all, Nullability& inputs) {
  ColumnSet non_null(all.columns);
  for (size_t input = 0; input < all.inputs.size(); ++input) {
    const ColumnSet known = inputs.non_null_columns(all.input(input));
    for (size_t i = 0; i < all.columns.size(); ++i) {
      if (!known.contains(all.sources[input][i].id)) non_null.erase(all.columns[i].id);
    }
  }
  return non_null;
}

ColumnSet non_null_of_values(const Values& values) {
  ColumnSet non_null(values.columns);
  for (const Expressions& row : values.rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      if (!is_never_null(*row[i], {})) non_null.erase(values.columns[i].id);
    }
  }
  return non_null;
}

}  // namespace

bool TableAccess::is_never_null(uint32_t position) const {
  const catalog::Column& column = table->columns[position];
  return column.not_null && !(column.stores_nulls && sees_former_nulls);
}

bool propagates_nulls(const Expression& value, const ColumnSet& nulls) {
  const Expressions& arguments = value.arguments;
  const auto propagates = [&](const ExpressionPtr& part) { return propagates_nulls(*part, nulls); };
  switch (value.kind) {
    case ExpressionKind::Constant: return value.value.is_null();
    case ExpressionKind::Column: return nulls.contains(value.index);
    case ExpressionKind::Call:
      return value.function->strict && std::ranges::any_of(arguments, propagates);
    case ExpressionKind::Compare:
      return value.comparison != Comparison::NotDistinct &&
             std::ranges::any_of(arguments, propagates);
    case ExpressionKind::Relabel:
    case ExpressionKind::Not:
    case ExpressionKind::In: return propagates(arguments[0]);
    case ExpressionKind::And:
    case ExpressionKind::Or:
    case ExpressionKind::Coalesce:
    case ExpressionKind::Greatest:
    case ExpressionKind::Least: return std::ranges::all_of(arguments, propagates);
    case ExpressionKind::Case:
      for (size_t i = 0; i + 1 < arguments.size(); i += 2) {
        if (!rejects_nulls(*arguments[i], nulls) && !propagates(arguments[i + 1])) return false;
      }
      return propagates(arguments.back());
    default: return false;
  }
}

bool rejects_nulls(const Expression& condition, const ColumnSet& nulls) {
  const Expressions& arguments = condition.arguments;
  const auto rejects = [&](const ExpressionPtr& part) { return rejects_nulls(*part, nulls); };
  if (condition.kind == ExpressionKind::And) return std::ranges::any_of(arguments, rejects);
  if (condition.kind == ExpressionKind::Or) return std::ranges::all_of(arguments, rejects);
  if (condition.kind == ExpressionKind::Not && arguments[0]->kind == ExpressionKind::IsNull) {
    return propagates_nulls(*arguments[0]->arguments[0], nulls);
  }
  return propagates_nulls(condition, nulls);
}

bool is_never_null(const Expression& value, const ColumnSet& non_null) {
  const auto never = [&](const ExpressionPtr& part) { return is_never_null(*part, non_null); };
  switch (value.kind) {
    case ExpressionKind::Constant: return !value.value.is_null();
    case ExpressionKind::Column: return non_null.contains(value.index);
    case ExpressionKind::Parameter:
    case ExpressionKind::Variable:
    case ExpressionKind::Subquery: return false;
    case ExpressionKind::IsNull: return true;
    case ExpressionKind::Coalesce:
    case ExpressionKind::Greatest:
    case ExpressionKind::Least: return std::ranges::any_of(value.arguments, never);
    case ExpressionKind::Call:
      return is_transparent(value.function->intrinsic) &&
             std::ranges::all_of(value.arguments, never);
    case ExpressionKind::Compare:
      return value.comparison == Comparison::NotDistinct ||
             std::ranges::all_of(value.arguments, never);
    case ExpressionKind::Case:
      for (size_t i = 1; i < value.arguments.size(); i += 2) {
        if (!never(value.arguments[i])) return false;
      }
      return never(value.arguments.back());
    default: return std::ranges::all_of(value.arguments, never);
  }
}

ColumnSet non_null_columns(const Operator& plan) { return Nullability().non_null_columns(plan); }

bool Nullability::may_be_null(const Operator& producer, ColumnId column) {
  return !known(producer).contains(column);
}

bool Nullability::may_be_null(const Operator& producer, const Expression& value) {
  return !is_never_null(value, known(producer));
}

ColumnSet Nullability::non_null_columns(const Operator& producer) {
  return known(producer) & produced_set(producer);
}

const ColumnSet& Nullability::known(const Operator& op) {
  if (const auto found = known_.find(&op); found != known_.end()) return found->second;
  ColumnSet columns = derive(op);
  return known_.emplace(&op, std::move(columns)).first->second;
}

ColumnSet Nullability::derive(const Operator& op) {
  ColumnSet non_null;
  switch (op.kind) {
    case OperatorKind::TableScan:
    case OperatorKind::IndexScan: return non_null_of_table(*table_access(op));
    case OperatorKind::Filter:
      non_null = known(op.input());
      add_rejected(op.as<Filter>()->conditions, non_null);
      return non_null;
    case OperatorKind::Map:
      non_null = known(op.input());
      add_never_null(op.as<Map>()->definitions, non_null);
      return non_null;
    case OperatorKind::Values: return non_null_of_values(*op.as<Values>());
    case OperatorKind::Join: return non_null_of_join(*op.as<Join>(), *this);
    case OperatorKind::Aggregate: return non_null_of_aggregate(*op.as<Aggregate>(), *this);
    case OperatorKind::UnionAll: return non_null_of_union(*op.as<UnionAll>(), *this);
    case OperatorKind::Share: return known(op.input(1));
    case OperatorKind::Sort:
    case OperatorKind::Limit:
    case OperatorKind::Window: return known(op.input());
    default: return non_null;
  }
}

}  // namespace tine::algebra
