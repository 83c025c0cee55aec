#include <algorithm>
#include <utility>

#include "algebra/nulls.hpp"
#include "planner/logic/dependencies.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

bool any_rejects(const Expressions& conditions, const Operator& padded) {
  const ColumnSet nulls = produced_set(padded);
  return std::ranges::any_of(conditions, [&](const auto& c) { return rejects_nulls(*c, nulls); });
}

/// Whether the conditions keep only those rows of a left join that found no partner.
bool keep_only_unmatched(const Expressions& conditions, const Join& join) {
  return std::ranges::any_of(conditions, [&](const ExpressionPtr& condition) {
    if (condition->kind != ExpressionKind::IsNull) return false;
    const auto column = as_column(condition->arguments[0]);
    if (!column || !produced_set(join.input(1)).contains(column->id)) return false;
    const auto rejects = [&](const auto& c) { return rejects_nulls(*c, ColumnSet({*column})); };
    return non_null_columns(join.input(1)).contains(column->id) ||
           std::ranges::any_of(join.conditions, rejects);
  });
}

/// The Map that takes the place of the right side's columns needs ids of its own.
void turn_into_anti_join(Context& context, OperatorPtr& op) {
  Join& join = downcast<Join>(*op);
  std::vector<Definition> nulls;
  for (const Column& column : produced_columns(join.input(1))) {
    nulls.push_back({column, null_of(column.type)});
  }
  Substitution renamed;
  join.inputs[1] = copy_with_new_ids(join.input(1), context.statement, renamed);
  renamed.apply_to_operator(join);
  join.join_kind = JoinKind::Anti;
  op = mapped(std::move(op), std::move(nulls));
}

void weaken_join(Context& context, Join& join, const Expressions& above) {
  if (join.join_kind == JoinKind::Full) {
    if (any_rejects(above, join.input(0))) {
      join.join_kind = JoinKind::Left;
    } else if (any_rejects(above, join.input(1))) {
      std::swap(join.inputs[0], join.inputs[1]);
      join.join_kind = JoinKind::Left;
    }
  }
  if (join.join_kind == JoinKind::Single && has_unique_partner(context, join)) {
    join.join_kind = JoinKind::Left;
    join.order.clear();
  }
  if (join.join_kind == JoinKind::Left && any_rejects(above, join.input(1))) {
    join.join_kind = JoinKind::Inner;
  }
  if (join.join_kind == JoinKind::Semi && join.method == JoinMethod::Hash &&
      has_unique_partner(context, join)) {
    join.join_kind = JoinKind::Inner;
  }
}

/// `above` are conditions that later discard any row of `op` for which they are not true.
void simplify_joins_in(Context& context, OperatorPtr& op, Expressions above) {
  switch (op->kind) {
    case OperatorKind::Filter: append(above, op->as<Filter>()->conditions); break;
    case OperatorKind::Map:
      if (above.empty()) break;
      if (const auto inlined = inlined_definitions(*op->as<Map>())) {
        for (ExpressionPtr& condition : above) condition = (*inlined)(condition);
        std::erase_if(above, [](const auto& c) { return is_larger_than(*c, 1000); });
      }
      break;
    case OperatorKind::Join: {
      Join& join = downcast<Join>(*op);
      weaken_join(context, join, above);
      if (join.join_kind == JoinKind::Left && keep_only_unmatched(above, join)) {
        turn_into_anti_join(context, op);
        return simplify_joins_in(context, op->inputs[0], {});
      }
      const JoinKind kind = join.join_kind;
      if (kind == JoinKind::Full) above.clear();
      Expressions on_right = kind == JoinKind::Full ? Expressions{} : join.conditions;
      if (kind == JoinKind::Inner) append(on_right, above);
      if (kind == JoinKind::Inner || kind == JoinKind::Semi) append(above, join.conditions);
      simplify_joins_in(context, join.inputs[0], std::move(above));
      simplify_joins_in(context, join.inputs[1], std::move(on_right));
      return;
    }
    default: above.clear();
  }
  for (OperatorPtr& input : op->inputs) simplify_joins_in(context, input, above);
}

}  // namespace

void simplify_joins(Context& context, Query& query) { simplify_joins_in(context, query.root, {}); }

}  // namespace tine::planner
