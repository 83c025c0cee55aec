#include "binder/change/targets.hpp"

#include <algorithm>
#include <utility>

#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/subqueries.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/relations.hpp"
#include "binder/stored/rules.hpp"

namespace tine::binder {
namespace {

/// The values for `(a, b) = source`, with null for DEFAULT.
Expressions bind_multiple_values(Scope& scope, const pg::Node& source, size_t count) {
  const pg::SubLink* link = PG_AS(source, SUB_LINK, sub_link);
  if (link != nullptr && link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK) {
    return bind_row_subquery(scope, *link, count);
  }
  const pg::RowExpr* row = PG_AS(source, ROW_EXPR, row_expr);
  if (row == nullptr) {
    throw Error(
        sqlstate::kFeatureNotSupported,
        "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression");
  }
  Expressions values;
  for (const pg::Node* member : PG_LIST(*row, args)) {
    const Expressions bound = is_default(*member) ? Expressions{nullptr} : bind_row(scope, *member);
    values.insert(values.end(), bound.begin(), bound.end());
  }
  if (values.size() != count) {
    throw Error(sqlstate::kSyntaxError, "number of columns does not match number of values");
  }
  return values;
}

ExpressionPtr assigned_value(Context& context, const catalog::Column& column, ExpressionPtr value) {
  if (!value) return default_value(column);
  if (column.identity == catalog::Identity::Always) {
    throw Error(sqlstate::kGeneratedAlways, "column \"{}\" can only be updated to DEFAULT",
                column.name)
        .with_detail(fmt::format("Column \"{}\" is an identity column defined as GENERATED ALWAYS.",
                                 column.name));
  }
  return coerce_to_target(context, std::move(value), column.type, column.name);
}

}  // namespace

const catalog::Table& bind_target(Context& context, const pg::RangeVar& name,
                                  algebra::ObjectUse::Action action) {
  const catalog::Object& relation = resolve_relation(name, context.options);
  if (relation.is_built_in()) {
    throw Error(sqlstate::kInsufficientPrivilege, "permission denied: \"{}\" is a system catalog",
                relation.name)
        .at(name.location);
  }
  if (relation.kind == catalog::ObjectKind::View) {
    throw not_supported("changing rows through a view").at(name.location);
  }
  context.note_use(relation, action);
  return resolve_table(name, context.options);
}

void note_target_reads(Context& context, const catalog::Table& table, const Columns& columns) {
  if (context.named_columns.intersects(algebra::ColumnSet(columns))) {
    context.note_use(table, algebra::ObjectUse::Action::Select);
  }
}

uint32_t target_position(const catalog::Table& table, const pg::ResTarget& target) {
  const std::optional<uint32_t> position = table.find_column(target.name);
  if (!position) {
    throw Error(sqlstate::kUndefinedColumn, "column \"{}\" of relation \"{}\" does not exist",
                target.name, table.name)
        .at(target.location);
  }
  if (target.n_indirection > 0)
    throw not_supported("assigning to a part of a column").at(target.location);
  return *position;
}

bool is_default(const pg::Node& node) {
  return node.node_case == PG_QUERY__NODE__NODE_SET_TO_DEFAULT;
}

std::vector<algebra::Assignment> bind_assignments(Scope& scope, const catalog::Table& table,
                                                  pg::List targets) {
  const Override in_set(scope.clause, Clause::Set);
  std::vector<algebra::Assignment> assignments;
  Expressions multiple;
  for (const pg::Node* node : targets) {
    const pg::ResTarget& target = *node->res_target;
    const uint32_t position = target_position(table, target);
    if (std::ranges::count(assignments, position, &algebra::Assignment::position) > 0) {
      throw Error(sqlstate::kSyntaxError, "multiple assignments to same column \"{}\"", target.name)
          .at(target.location);
    }
    at_location(target.location, [&] {
      ExpressionPtr value;
      if (const auto* part = PG_AS(*target.val, MULTI_ASSIGN_REF, multi_assign_ref)) {
        if (part->colno == 1) multiple = bind_multiple_values(scope, *part->source, part->ncolumns);
        value = multiple[part->colno - 1];
      } else if (!is_default(*target.val)) {
        value = bind_expression(scope, *target.val);
      }
      assignments.push_back(
          {position, assigned_value(scope.context, table.columns[position], std::move(value))});
    });
  }
  return assignments;
}

}  // namespace tine::binder
